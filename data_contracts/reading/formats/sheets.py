"""Which of a workbook's sheets holds the table."""

from collections.abc import Callable

from data_contracts.reading.cells import Score
from data_contracts.reading.report import Report, choices
from data_contracts.reading.words import SHEET_NAMES, key
from mpdr_core.wording import did_you_mean, listed

TOP_ROWS = 30
Top = Callable[[str], list[list[str]]]
"""Gives the first rows of the sheet with that name."""


def choose_sheet(
    names: list[str], visible: list[str], stated: str | None, top: Top, score: Score, report: Report
) -> str:
    """The `stated` one, or else the likeliest that is visible."""
    sheet = _named(names, stated, report) if stated else _likeliest(visible, top, score, report)
    report.sheet = sheet
    report.note(f'Sheet: "{sheet}".')
    return sheet


def _named(names: list[str], stated: str, report: Report) -> str:
    for name in names:
        if name.strip().casefold() == stated.strip().casefold():
            return name
    raise report.refusal(
        "sheet",
        f'it has no sheet "{stated}", only {listed(names, 12)}.{did_you_mean(stated, names)}',
        offers=choices("sheet", names),
    )


def _likeliest(visible: list[str], top: Top, score: Score, report: Report) -> str:
    if len(visible) == 1:
        return visible[0]
    scores = {
        name: max(score([cell.strip() for cell in row]) for row in rows)
        for name in visible
        if (rows := top(name))
    }
    tables = [name for name in scores if scores[name]]
    words = SHEET_NAMES[report.table]
    alike = [name for name in tables if any(word in key(name) for word in words)]
    exact = [name for name in scores if key(name) in words]
    likely = exact or alike or tables or list(scores)
    if not likely:
        raise report.refusal("empty", "it is empty. Export it again.")
    if len(likely) > 1:
        raise report.refusal(
            "sheet",
            f"the sheets {listed(likely, 12)} could each be meant.",
            offers=choices("sheet", likely),
        )
    chosen = likely[0]
    rivals = alike if exact else tables
    if unread := [name for name in rivals if name != chosen and scores[name] >= scores[chosen]]:
        report.warn(
            "sheet",
            f'sheet "{chosen}" was read, and not {listed(unread)}. Confirm which is meant.',
            offers=choices("sheet", [chosen, *unread]),
        )
    return chosen
