"""An export that has gained, lost or renamed columns: whether the answers for the old ones hold.

To carry them over, or to drop them, could each change a figure unnoticed. So it is asked.
"""

from collections.abc import Iterable
from pathlib import Path

from data_contracts.findings import Advice, Finding, error
from data_contracts.reading import Reading, read_table
from data_contracts.reading.advice import advised, sample_of
from data_contracts.reading.source import headers_of
from data_contracts.reading.words import kind_of
from data_contracts.settings.files import OF_THE_TABLE, SPELLINGS, FileSettings
from data_contracts.settings.plant_toml import InputSettings
from data_contracts.tables import TABLES, with_crews


def earlier_answers(
    settings: InputSettings, table: str, name: str, content: Path
) -> Finding | None:
    """The question, if a section for half or more of its headers would read the file otherwise."""
    own = settings.for_file(table, name, content)
    like = [
        each
        for each in settings.layouts(table)
        if each.headers and not own.headers and (not each.pattern or each.fits(name))
        if 2 * _shared(content, table, each) >= len(each.headers)
    ]
    if not like:
        return None
    like += [each.without(*SPELLINGS) for each in like if each.given().keys() & SPELLINGS]
    kind = with_crews(TABLES[table], settings.crew_names)
    afresh, *others = (read_table(content, kind, each) for each in (own, *like))

    def way(layout: FileSettings, reading: Reading) -> Advice:
        answers = {key: each for key, each in layout.given().items() if key not in OF_THE_TABLE}
        sample = "more questions follow" if _refusals(reading) else sample_of(reading)
        return Advice(answers | {"headers": headers_of(content, table, layout)}, sample)

    ways = [way(*each) for each in zip(like, others, strict=True) if _is_rival(each[1], afresh)]
    if not (ways := [each for at, each in enumerate(ways) if each not in ways[:at]]):
        return None
    detail = (
        f"{name} has other columns than an earlier export that is much like it. Say whether the "
        "answers for that one hold for this one too."
    )
    asked = error(table, "earlier answers", detail)
    return advised(asked, [*ways, way(own, afresh)], f"in a new [[files.{table}]]")


def lacks_a_column(findings: Iterable[Finding]) -> bool:
    return any(each.refuses and "there is no column" in each.question for each in findings)


def _shared(path: Path, table: str, layout: FileSettings) -> int:
    return len(
        set(map(kind_of, layout.headers)) & set(map(kind_of, headers_of(path, table, layout)))
    )


def _is_rival(reading: Reading, afresh: Reading) -> bool:
    """It gets as far, and to another result."""
    if lacks_a_column(reading.findings) or (_refusals(reading) and not _refusals(afresh)):
        return False
    return _refusals(reading) != _refusals(afresh) or not reading.frame.equals(afresh.frame)


def _refusals(reading: Reading) -> list[Finding]:
    return [each for each in reading.findings if each.refuses]
