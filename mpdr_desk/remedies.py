"""Files: the reader's questions, and the answers that it cannot offer by itself."""

from collections import Counter
from collections.abc import Iterator, Mapping
from datetime import date
from pathlib import Path
from typing import NamedTuple, cast

from data_contracts.findings import LIKELIEST, Advice, Finding, InputRefused
from data_contracts.preview import Preview, preview
from data_contracts.reading.advice import as_toml
from data_contracts.reading.report import Report
from data_contracts.reading.source import Source
from data_contracts.settings.files import OF_THE_TABLE
from data_contracts.settings.plant_toml import reading_settings
from mpdr_core.months import label, month_of
from mpdr_desk.answer_words import in_words

MOST_KINDS, RECENT_MONTHS = 60, 24


class Kinds(NamedTuple):
    """The texts of a column by which lines can be chosen, each with its number of lines."""

    column: str
    counts: dict[str, int]


class Question(NamedTuple):
    """What the reader found, and the answers that it has tried, each by its lines of settings."""

    finding: Finding
    answers: dict[str, Advice]

    @property
    def in_words(self) -> list[list[tuple[str, str, str]]]:
        """The likeliest answers and the others: each with its words, and a sample of figures."""
        ways = [(key, in_words(x.settings), x.sample) for key, x in self.answers.items()]
        return [ways[:LIKELIEST], ways[LIKELIEST:]]


def questions(seen: Preview) -> list[Question]:
    return [
        Question(finding, {", ".join(as_toml(way.settings)): way for way in finding.advice})
        for finding in sorted(seen.findings, key=lambda finding: not finding.refuses)
    ]


def kinds_to_tick(folder: Path, path: Path, table: str, finding: Finding) -> Iterator[Kinds]:
    """Of the columns by which the reader's own answers keep or drop lines."""
    if any("headers" in way.settings for way in finding.advice):  # that is settled first
        return
    layout = reading_settings(folder).for_file(table, path.name, path)
    rules = (way.settings.get(key, {}) for way in finding.advice for key in ("keep", "drop"))
    names = dict.fromkeys(name for each in rules for name in cast(Mapping[str, object], each))
    for name in (name for name in names if name not in layout.keep):
        try:
            sheet = Source(path).sheet(layout, Report(table, path.name))
        except InputRefused:
            return
        for column in map(sheet.column, sheet.named(name)[:1]):
            if len(column.values) <= MOST_KINDS:
                counts = Counter(column.values[code] for code in column.codes)
                yield Kinds(name, dict(sorted(counts.items())))


def months_to_ask(folder: Path, path: Path, table: str, seen: Preview) -> list[str]:
    """The latest first, if it is a count that lacks its month."""
    if table != "stock" or not (faults := _faults(seen)):
        return []
    layout, now = reading_settings(folder).for_file(table, path.name, path), month_of(date.today())
    if not faults - _faults(preview(path, table, layout.changed(dated=label(now - 1)))):
        return []
    return [label(now - ago) for ago in range(1, RECENT_MONTHS + 1)]


def is_another_layout(folder: Path, path: Path, table: str, seen: Preview) -> bool:
    """Whether it lacks columns that answers for other files name."""
    if not lacks_a_column(seen):
        return False
    layout = reading_settings(folder).for_file(table, path.name, path)
    return bool(layout.given().keys() - OF_THE_TABLE and not layout.headers)


def lacks_a_column(seen: Preview) -> bool:
    return any("there is no column" in fault for fault in _faults(seen))


def _faults(seen: Preview) -> set[str]:
    return {finding.question for finding in seen.findings if finding.refuses}
