"""Which of a workbook's sheets holds the table."""

from collections.abc import Callable, Sequence

from data_contracts.reading.report import Report, choices
from data_contracts.reading.words import SHEET_NAMES, key
from mpdr_core.wording import did_you_mean, listed

TOP_ROWS = 30


def named_sheet(names: list[str], stated: str, report: Report) -> str:
    for name in names:
        if name.strip().casefold() == stated.strip().casefold():
            return name
    raise report.refusal(
        "sheet",
        f'it has no sheet "{stated}", only {listed(names, 12)}.{did_you_mean(stated, names)}',
        offers=choices("sheet", names),
    )


def likeliest_sheet(
    visible: list[str],
    top: Callable[[str], list[list[str]]],
    score: Callable[[Sequence[str]], int],
    report: Report,
) -> str:
    """`top` gives a sheet's first rows, and `score` how much like the table's header one is."""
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
