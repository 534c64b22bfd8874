"""An export that has gained, lost or renamed columns: whether the answers for the old ones hold.

To carry them over, or to drop them, could each change a figure unnoticed. So it is asked.
"""

from collections.abc import Iterator
from pathlib import Path

from data_contracts.findings import Advice, Finding, error
from data_contracts.reading import Reading, read_table
from data_contracts.reading.advice import advised, sample_of
from data_contracts.reading.source import headers_of
from data_contracts.reading.words import kind_of
from data_contracts.settings.files import OF_THE_FORMAT, OF_THE_TABLE, SPELLINGS, FileSettings
from data_contracts.settings.plant_toml import InputSettings
from data_contracts.tables import TABLES, with_crews


def earlier_answers(
    settings: InputSettings, table: str, name: str, content: Path
) -> Finding | None:
    """The question, if a section like it would read the file otherwise. Its last answer is no."""
    own = settings.for_file(table, name, content)
    sections = [x for x in settings.layouts(table) if x.headers and (not x.pattern or x.fits(name))]
    if own.headers or not (like := list(_like(sections, table, content))):
        return None
    kind = with_crews(TABLES[table], settings.crew_names)

    def way(layout: FileSettings, reading: Reading) -> Advice:
        answers = layout.without(*OF_THE_TABLE).given()
        sample = "more questions follow" if _refusals(reading) else sample_of(reading)
        return Advice(answers | {"headers": headers_of(content, table, layout)}, sample)

    afresh, ways = read_table(content, kind, own), []
    for layout in like:
        reading = read_table(content, kind, layout)
        if _is_rival(reading, afresh) and (advice := way(layout, reading)) not in ways:
            ways.append(advice)
    if not ways:
        return None
    detail = (
        f"{name} has other columns than an earlier export that is much like it. Say whether the "
        "answers for that one hold for this one too."
    )
    asked = error(table, "earlier answers", detail)
    return advised(asked, [*ways, way(own, afresh)], f"in a new [[files.{table}]]")


def _like(sections: list[FileSettings], table: str, path: Path) -> Iterator[FileSettings]:
    """Those of which it has half the headers or more, with and without their spellings."""
    for section in sections:
        wanted = set(map(kind_of, section.headers))
        for layout in section, section.without(*OF_THE_FORMAT):
            found = set(map(kind_of, headers_of(path, table, layout)))
            if 2 * len(wanted & found) >= len(wanted):
                yield (left := _without_columns(layout, wanted - found))
                if left.given().keys() & SPELLINGS:
                    yield left.without(*SPELLINGS)
                break


def _without_columns(layout: FileSettings, gone: set[tuple[str, ...]]) -> FileSettings:
    rules = {
        key: {name: texts for name, texts in rule.items() if kind_of(name) not in gone}
        for key, rule in layout.model_dump(include={"keep", "drop", "subtract"}).items()
    }
    lost = (key for key, name in layout.columns.items() if kind_of(name) in gone)
    return layout.without(*lost).changed(**rules)


def _is_rival(reading: Reading, afresh: Reading) -> bool:
    """It gets as far, and to another result."""
    if _refusals(reading) and not _refusals(afresh):
        return False
    return _refusals(reading) != _refusals(afresh) or not reading.frame.equals(afresh.frame)


def _refusals(reading: Reading) -> list[Finding]:
    return [each for each in reading.findings if each.refuses]
