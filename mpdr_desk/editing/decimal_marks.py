"""The reader takes a table's decimal mark from its figures, so one cell can change the others."""

import re
import tempfile
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path

from fastapi import HTTPException

from data_contracts.preview import preview
from data_contracts.reading.usual_headers import usual_header
from data_contracts.reading.words import says
from data_contracts.settings.plant_toml import reading_settings
from data_contracts.tables import ITEM_TEXTS

OF_TEXTS = (*ITEM_TEXTS, "component", "material", "resource", "crew")
_TWO_WAYS = re.compile(r"-?[1-9]\d{0,2}([.,])\d{3}")

Rows = Iterable[Mapping[str, str]]


def refuse_doubtful_marks(
    folder: Path, name: str, table: str, content: bytes, rows: Rows, typed: Rows
) -> None:
    """The file of that `name` is to have that `content`, with these `rows`."""
    if not (doubtful := set(_two_ways(table, rows))):
        return
    path = folder / name
    layout = reading_settings(folder).for_file(table, path.name, path)

    def mark(file: Path) -> str:
        said = preview(file, table, layout).understood if file.exists() else ()
        first = next((line for line in said if line.startswith("The decimal mark")), "")
        return layout.decimal or ("," if "comma" in first else ".")  # a bill's scrap has its own

    with tempfile.TemporaryDirectory() as scratch:
        (edited := Path(scratch, path.name)).write_bytes(content)
        before, after = mark(path), mark(edited)
    new = set(_two_ways(table, typed))
    for text in sorted(each for each in new if after not in each):
        ways = f"{re.sub('[.,]', '', text)} or {re.sub('[.,]', after, text)}0"
        raise HTTPException(400, f'"{text}" can be read in two ways. Write {ways}.')
    for text in sorted(doubtful - new) if before != after else ():
        raise HTTPException(
            400,
            f'That would change the decimal mark, and so how "{text}" is read. Use the mark that '
            "the table has, or write that figure so that it leaves no doubt.",
        )


def _two_ways(table: str, rows: Rows) -> Iterator[str]:
    """Figures like 1.250. A code may look like one."""
    for header, text in (cell for row in rows for cell in row.items()):
        is_alike = _TWO_WAYS.fullmatch(text.strip())
        if is_alike and not any(says(usual_header(table, name), header) for name in OF_TEXTS):
            yield text.strip()
