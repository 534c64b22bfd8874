"""What every layout is turned into: columns of equal length, with one entry for each figure."""

import re
from dataclasses import dataclass, field

from data_contracts.reading.cells import Column, Integers
from data_contracts.reading.layouts.columns.column_matching import Matcher
from data_contracts.reading.usual_headers import ANY_QUANTITY
from data_contracts.reading.values.dates import Dates
from data_contracts.reading.words import MONEY, MONEY_IN_TEXT, SCALE_IN_TEXT, plain, says
from mpdr_core.wording import listed

_PIVOTED = re.compile(
    r"(?:(?P<sum>sum of|summe von|suma de|soma de|somme de|합계 :)|count of|average of"
    r"|max of|min of|anzahl von|mittelwert von|cuenta de|contagem de"
    r"|개수 :|평균 :) (?P<of>.+)"
)
"""How a pivot table says what it shows."""


@dataclass(frozen=True, eq=False)
class Layout:
    """Columns of equal length, whatever the file's shape. `spread` if it was a cross table.

    With a column for each month, `indents` are those of each row's label, and `row_totals` is the
    file's own sum of each row. Open orders may say when each was `ordered`. Unless `blank_is_zero`,
    a blank cell is no entry.
    """

    dates: Dates
    item: Column | None
    figures: dict[str, Column]
    others: list[Column] = field(default_factory=list)
    spread: bool = False
    indents: Integers | None = None
    row_totals: Column | None = None
    ordered: Dates | None = None
    blank_is_zero: bool = True


def check_captions(matcher: Matcher, figures: list[int], *, spread: bool) -> None:
    """Looks around the figures for word that they are money, or thousands."""
    sheet = matcher.sheet
    captions = [sheet.units[at] for at in figures]
    titles = [*sheet.captions, matcher.report.sheet or ""]
    if spread:
        captions += [*titles, sheet.headers[0]]
    for caption in () if matcher.settings.money_scale else filter(None, captions):
        if MONEY_IN_TEXT.search(plain(caption)) and not says(ANY_QUANTITY, caption):
            matcher.object("money", f'"{caption}" says that the figures are money. Export units.')
        elif _is_no_sum_of_units(caption) and caption != matcher.mapped.get("quantity"):
            text = f'the figures are the "{caption}", which may not be units.'
            matcher.object("money", text, [{"quantity": caption}])
    is_scaled = any(SCALE_IN_TEXT.search(plain(caption)) for caption in (*captions, *titles))
    if is_scaled and matcher.settings.money_scale <= 1:
        matcher.report.warn(
            "scale",
            "a heading speaks of thousands or millions. The figures were read as they stand.",
        )


def mention_passed(matcher: Matcher, passed: list[int]) -> None:
    if passed:
        names = listed((matcher.sheet.column(at).name for at in passed), 8)
        matcher.report.note(f"Not read as figures: {names}.")


def _is_no_sum_of_units(caption: str) -> bool:
    shown = _PIVOTED.match(plain(caption))
    return bool(shown and (not shown["sum"] or says(MONEY, shown["of"])))
