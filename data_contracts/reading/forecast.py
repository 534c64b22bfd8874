"""A forecast's rows are of items or of families, which are kept apart."""

from collections.abc import Callable
from contextlib import suppress

import pandas as pd

from data_contracts.findings import InputRefused
from data_contracts.reading.cells import Column, as_item
from data_contracts.reading.layouts.columns.column_matching import Matcher
from data_contracts.reading.layouts.columns.family_column import item_and_family, with_families
from data_contracts.reading.report import Offer
from data_contracts.reading.usual_headers import PLACE, REMARK, UNIT_OF_MEASURE, column_names
from data_contracts.reading.values.date_spellings import month_number
from data_contracts.reading.values.numbers import DASH, is_numeric
from data_contracts.reading.words import MONEY, QUARTER, TOTAL, TOTAL_WITHIN, says
from data_contracts.settings.files import FileSettings
from data_contracts.tables import FORECAST, OF_A_FAMILY
from mpdr_core.wording import listed

ROUNDING = 1

Figures = Callable[[Matcher], tuple[pd.DataFrame, bool]]


def read_forecast(matcher: Matcher, figures: Figures) -> tuple[pd.DataFrame, bool]:
    """Rows without an item are families' figures, unless all of them are plainly subtotals."""
    sheet, report, (item, family) = matcher.sheet, matcher.report, item_and_family(matcher)
    if family is None:
        return figures(with_families(matcher))
    names = sheet.column(family).as_names(as_item)
    if item is None:
        _ask_about_other_columns(matcher)
        families = set(names.values) - {""}
    else:
        items = sheet.column(item).as_names(as_item)
        families = set(names.distinct(items.blank & ~names.blank & ~names.matches(TOTAL_WITHIN)))
        settings = matcher.settings.changed(not_totals=(*matcher.settings.not_totals, *families))
        if not families or _are_subtotals(families, matcher, settings, figures, items, names):
            return figures(matcher)
        if both := sorted(families.intersection(items.values)):
            text = (
                f"{listed(both)} is both an item and a family. Give the family a file of its own."
            )
            raise report.refusal("item", text)
        matcher = Matcher(sheet, settings, report)
    frame, by_day = figures(with_families(matcher))
    frame.loc[frame["item"].isin(families), "item"] = OF_A_FAMILY + frame["item"]
    return frame, by_day


def _are_subtotals(
    families: set[str],
    matcher: Matcher,
    settings: FileSettings,
    figures: Figures,
    items: Column,
    names: Column,
) -> bool:
    """Whether the sheet reads without those rows, and each adds up its own family in each month.

    `settings` are those under which the rows count. A family may be written only once, above its
    items or below.
    """
    if _tried(figures, Matcher(matcher.sheet, matcher.settings, matcher.report.aside())) is None:
        return False
    frame = _tried(figures, with_families(Matcher(matcher.sheet, settings, matcher.report.aside())))
    item, family = (
        pd.Series(x.values).take(x.codes).reset_index(drop=True) for x in (items, names)
    )
    family = family.mask(family == "")
    for written in family.ffill(), family.bfill():
        of_item = dict(zip(item[item != ""], written[item != ""], strict=True))
        if families <= set(of_item.values()) and (
            frame is None or _add_up(frame, families, of_item)
        ):
            return True
    return False


def _add_up(frame: pd.DataFrame, families: set[str], of_item: dict[str, str]) -> bool:
    keys = [frame["item"].map(of_item), frame["month"], frame["day"]]
    sums = frame["quantity"].groupby(keys).sum()
    stated = frame[frame["item"].isin(families)].groupby(["item", "month", "day"])["quantity"].max()
    return not ((stated - sums.reindex(stated.index, fill_value=0)).abs() > ROUNDING).any()


def _tried(figures: Figures, matcher: Matcher) -> pd.DataFrame | None:
    """None if the sheet is refused so."""
    with suppress(InputRefused):
        frame, _ = figures(matcher)
        return None if any(finding.refuses for finding in matcher.report.findings) else frame
    return None


def _ask_about_other_columns(matcher: Matcher) -> None:
    """Items under an unknown header must not be added up to their family's figure."""
    sheet, settings = matcher.sheet, matcher.settings
    ours = {at for name in column_names(FORECAST.name) for at in matcher.candidates(name)}
    kinds = PLACE, REMARK, UNIT_OF_MEASURE, MONEY, TOTAL, QUARTER
    for column in (sheet.column(at) for at in matcher.free() if at not in ours):
        is_dated = month_number(column.name) or any(map(str.isdecimal, column.name))
        is_dated = is_dated and (is_numeric(column) or column.mostly(DASH))
        is_known = is_dated or column.blank.all() or any(says(x, column.name) for x in kinds)
        if not (is_known or "item" in matcher.mapped):
            text = f'"{column.name}" may name items. If it does not, the figures are families\'.'
            offers: list[Offer] = [{"quantity": column.name}] * is_numeric(column)
            offers += [{"item": column.name}, {"ignore": (*settings.ignore, column.name)}]
            raise matcher.report.refusal("columns", text, offers=offers)
