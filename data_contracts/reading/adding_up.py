"""From a layout's cells to one row for each date and item, with nothing counted twice."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
import pandas as pd

from data_contracts.reading.cells import Column, Mask, as_item
from data_contracts.reading.layouts.columns.layout import Layout
from data_contracts.reading.layouts.grid.headings import is_written_once
from data_contracts.reading.layouts.grid.selection import Selection
from data_contracts.reading.layouts.lines import movements, orders
from data_contracts.reading.layouts.lines.entries import Entries
from data_contracts.reading.layouts.lines.mixed_series import other_series
from data_contracts.reading.layouts.lines.remarks import remarks
from data_contracts.reading.layouts.lines.repeats import unexplained_repeats
from data_contracts.reading.layouts.totals import marked, own_totals, trees
from data_contracts.reading.meanings.asking import ask
from data_contracts.reading.meanings.lines import Lines
from data_contracts.reading.meanings.order_lines import ask_about_blanks
from data_contracts.reading.meanings.scaling import scaled
from data_contracts.reading.meanings.times import in_hours
from data_contracts.reading.meanings.units import of_each_item
from data_contracts.reading.report import Offer, Report
from data_contracts.reading.usual_headers import usual_header
from data_contracts.reading.values.numbers import Figures, read_figures, without_units
from data_contracts.reading.values.periods import shared_out
from data_contracts.reading.words import MONEY, says
from data_contracts.settings.files import HEADINGS
from data_contracts.tables import FORECAST, RECEIPTS, SALES, STOCK, UNTIMED, Table


def add_up(
    layout: Layout, selection: Selection, table: Table, report: Report
) -> tuple[pd.DataFrame, bool]:
    """The rows, and whether they are by day."""
    sheet, settings = selection.sheet, selection.settings
    if table.has_items and "quantity" in layout.figures:
        numbers, units = without_units(layout.figures["quantity"])
        others = [*layout.others, units] if units else layout.others
        layout = replace(layout, figures=layout.figures | {"quantity": numbers}, others=others)
    prices = [column for column in layout.others if says(MONEY, column.name)]
    priced = frozenset(layout.figures if settings.money_scale else ())
    figures = read_figures(
        layout.figures, settings.decimal, sheet.grid.separator, report, prices=prices, priced=priced
    )
    mark = next(iter(figures.values())).mark
    item = layout.item or Column.constant("item", "", next(iter(layout.figures.values())).lines)
    signs = [-1 if settings.negate and name == "quantity" else 1 for name in figures]
    amounts = np.column_stack([figure.values for figure in figures.values()]) * signs + 0.0
    entries = Entries(
        layout.dates, item.as_names(as_item), tuple(figures), amounts, layout.others, selection
    )
    report.check_names(entries.item, entries.wanted)

    readable, stated, has_headings = _readable(entries, list(figures.values()), layout, report)
    entries, kept = _without_totals(entries, readable, stated, layout, table, report)
    kept = kept if layout.blank_is_zero else kept & entries.filled
    if table.has_items:
        if layout.row_totals and not any(finding.refuses for finding in report.findings):
            own_totals.check_row_totals(entries, layout.row_totals, mark, kept, report)
        entries = _as_meant(entries, kept, layout, table, report)
        report.families = _families(entries, kept) if table == SALES else {}
    else:
        _warn_of_partial_sums(entries, kept, layout, report)

    entries = _with_hours(entries, kept, layout, report)

    by_day = layout.dates.by_day(kept)
    if table == STOCK and by_day and not layout.spread:
        if (ends := movements.closing_balances(entries, kept, mark, report)) is not None:
            return ends, by_day
        entries = movements.counted_on_one_day(entries, kept, report)
    apart = np.zeros_like(kept)
    is_order_list = table.is_book and not layout.spread
    if settings.overlap != "add" and not is_order_list:
        tabular = layout.spread or ((sheet.sectioned or has_headings) and not by_day)
        apart = unexplained_repeats(entries, kept, table, report, by_day=by_day, tabular=tabular)
    values = pd.DataFrame(entries.values[kept], columns=entries.figures)
    if layout.ordered:
        values = values.join(orders.by_lead(entries, layout.ordered, kept, report))
    frame = _summed(entries, values, kept, apart)
    if "days" in frame:
        flows = [name for name in (*values, UNTIMED) if name in frame and name not in table.levels]
        frame = shared_out(frame, flows, [name for name in table.levels if name in frame])
    if table == FORECAST:
        for name, by_line in remarks(entries, kept & ~apart, report).items():
            frame[name] = frame["line"].map(by_line)
    return frame, by_day


def _readable(
    entries: Entries, figures: list[Figures], layout: Layout, report: Report
) -> tuple[Mask, Mask, bool]:
    """The entries that can be read, the totals that lack a key, and whether there are headings.

    Any other entry that is wanted is reported.
    """
    dates, has_items = entries.dates, layout.item is not None
    blank = np.all([figure.column.blank for figure in figures], axis=0)
    unnamed = entries.item.blank & has_items
    stated = entries.labelled(entries.selection.settings.totals) & ~blank
    if not report.is_answer:
        stated |= marked.keyless_totals(entries, has_items) & ~entries.not_totals & ~blank
    like_date = np.any([source.matches(r"^\d") for source in dates.sources], axis=0)
    remarks = blank & ((~dates.known & ~like_date) | (dates.known & unnamed))
    if layout.spread:
        remarks |= (entries.by_row(~blank) == 0)[entries.row]
    report.left_out("rows without figures", entries.lines[remarks])

    meant, whose = ~stated & ~remarks, "a crew" if report.table == "workforce" else "an item"
    checked = meant & entries.wanted
    dates.report_faults(checked, report, _for_blanks(entries, dates.sources, checked))
    report.cells(
        "item",
        entries.item,
        checked & unnamed,
        f"and every row with a figure needs {whose}.",
        _for_blanks(entries, (entries.item,), checked),
    )
    for figure in figures:
        figure.report_faults(checked, report)
    unread = np.any([figure.faulty | figure.undecided for figure in figures], axis=0)
    lines = entries.lines[meant]
    between = (entries.lines > lines.min(initial=2**62)) & (entries.lines < lines.max(initial=0))
    headings = remarks & between & ~dates.known
    for source in dates.sources:
        headings &= ~source.matches(r"^(page|seite|p.gina) \d|^\W*$")
    return meant & dates.known & ~unnamed & ~unread, stated, bool(headings.any())


def _for_blanks(entries: Entries, columns: tuple[Column, ...], among: Mask) -> list[Offer]:
    selection = entries.selection
    gappy = [column for column in columns if (column.blank & among).any()]
    repeated = [column.name for column in gappy if is_written_once(column, entries.others)]
    if repeated:
        return [{"fill_down": (*selection.settings.fill_down, *repeated)}]
    return [selection.dropping(column, [""]) for column in gappy]


def _without_totals(
    entries: Entries, readable: Mask, stated: Mask, layout: Layout, table: Table, report: Report
) -> tuple[Entries, Mask]:
    """The entries that count. Totals are sought among unwanted rows too, or none would add up."""
    settings = entries.selection.settings
    adding, named_item = settings.overlap == "add", settings.columns.get("item")
    if not report.is_answer:
        stated = stated | marked.total_items(entries, readable)
    foreign = other_series(entries, readable & entries.wanted & ~stated, report, adding=adding)
    parts = readable & ~stated & ~foreign
    parts &= ~marked.subtotals(entries, parts, report, adding=adding)

    parents = None
    if not report.is_answer:
        parts &= ~trees.subtotals_of_one_name(entries, parts, report)
        groups, parents = trees.tree_totals(entries, parts, stated, layout.indents, report)
        parts &= ~groups
    if table.has_items and not any(finding.refuses for finding in report.findings):
        own_totals.check_totals(entries, stated, parts, foreign, report)

    kept = parts & entries.wanted
    if settings.keep and not kept.any():
        return entries, readable & entries.wanted & ~foreign  # it is totals that were asked for
    report.left_out("totals", entries.lines[(stated | readable) & ~parts & ~foreign])
    if parents and named_item == HEADINGS and entries.item.name != HEADINGS:
        return replace(entries, item=parents, others=[entries.item, *entries.others]), kept
    if parents and layout.item:
        if not (named_item or adding):
            trees.ask_which_level(entries, kept, parents, report)
        return replace(entries, others=[parents, *entries.others]), kept
    if named_item == HEADINGS and entries.item.name != HEADINGS:
        report.error("item", f'item is "{HEADINGS}", but no row is a heading or a total.')
    return entries, kept


def _families(entries: Entries, kept: Mask) -> dict[str, str]:
    """From a column that is named like one, or the groups of a tree, if items keep to one."""
    sheet, named = entries.selection.sheet, entries.selection.settings.columns.get("family")
    meant = [sheet.column(at).name for at in sheet.named(named or "")]
    for column in entries.others:
        usual = says(usual_header("", "family"), column.name) or column.name == HEADINGS
        if column.name in meant or (named is None and usual):
            pairs = pd.DataFrame({"item": entries.item.codes, "family": column.codes})
            pairs = pairs[kept & ~column.blank].drop_duplicates(keep="last")
            if meant or pairs["item"].duplicated().sum() <= len(pairs) / 10:
                return {entries.item.values[i]: column.values[f] for i, f in pairs.to_numpy()}
    return {}


def _as_meant(
    entries: Entries, kept: Mask, layout: Layout, table: Table, report: Report
) -> Entries:
    """With the quantities as the settings say. Asks if another column could change them."""
    values = entries.values.copy()
    values[:, 0] = scaled(values[:, 0], kept, entries.selection, report)
    entries = _subtracted(replace(entries, values=values))
    quantity = layout.figures["quantity"]
    lines = Lines(
        table.name,
        entries.item,
        quantity,
        entries.values[:, 0],
        kept,
        entries.others,
        entries.selection,
    )
    report.units = of_each_item(lines) if table in (STOCK, RECEIPTS) else {}
    is_asked = any(finding.refuses for finding in report.offers if finding in report.findings)
    if not (is_asked or ask(lines, table.meanings, report)):
        _ask_about_sign(entries, kept, table, report)
    if table.is_book and not layout.spread:
        ask_about_blanks(lines, report)
        return orders.without_excess(entries, kept, report)
    return entries


def _ask_about_sign(entries: Entries, kept: Mask, table: Table, report: Report) -> None:
    negate = entries.selection.settings.negate
    amounts = entries.amounts[kept]
    below, above = int((amounts < 0).sum()), int((amounts > 0).sum())
    if table != STOCK and negate is not False and below > max(above, 1):
        problem = "once `negate` has turned their sign" if negate else "as in a ledger of stock"
        report.error(
            "sign",
            f"{below:,} of its {below + above:,} quantities are negative, {problem}. "
            "If they really are, as in a list of returns, `negate` must be false.",
            offers=[{"negate": not negate}],
        )


def _with_hours(entries: Entries, kept: Mask, layout: Layout, report: Report) -> Entries:
    times = {at: layout.figures[name] for at, name in enumerate(entries.figures) if "hours" in name}
    if not times:
        if entries.selection.settings.time_unit:
            report.warn("units", "`time_unit` is given, but no column of times is read.")
        return entries
    values = entries.values.copy()
    for at, cells in times.items():
        values[:, at] = in_hours(
            cells, values[:, at], kept, entries.others, entries.selection, report
        )
    return replace(entries, values=values)


def _subtracted(entries: Entries) -> Entries:
    """The file's own totals have been checked by now, and take these rows as they stand."""
    if not (against := entries.selection.subtracted[entries.row]).any():
        return entries
    values = entries.values.copy()
    values[against, 0] = -np.abs(values[against, 0])
    return replace(entries, values=values)


def _warn_of_partial_sums(entries: Entries, kept: Mask, layout: Layout, report: Report) -> None:
    """A department's blank headcount would otherwise pass for nobody."""
    if not entries.others or layout.spread:
        return
    for name in sorted(layout.figures.keys() & {"headcount", "hours_worked"}):
        column = layout.figures[name]
        partial = kept & column.blank & np.isin(entries.key, entries.key[kept & ~column.blank])
        report.each("blank", entries.lines, partial, _others_alone(name, column), "warning")


def _others_alone(name: str, column: Column) -> Callable[[int], str]:
    return lambda at: f"{column.quoted(at)}, so that month's {name} is the other rows' alone."


def _summed(entries: Entries, values: pd.DataFrame, kept: Mask, apart: Mask) -> pd.DataFrame:
    """`values` has a row for each entry that is kept."""
    rows = np.flatnonzero(kept)
    group = pd.factorize(np.where(apart[rows], -1 - rows, entries.key_number[rows]))[0]
    first = np.zeros(group.max(initial=-1) + 1, dtype=np.int64)
    first[group[::-1]] = rows[::-1]
    frame = values.groupby(group).sum(min_count=1)
    if {"quantity", "hours"} <= set(values):
        lacking = values["quantity"].where(values["hours"].fillna(0) == 0).groupby(group).sum()
        if (mixed := (lacking != 0) & (frame["hours"].fillna(0) != 0)).any():
            frame[UNTIMED] = lacking.where(mixed)
    frame = frame.assign(
        month=entries.dates.month[first],
        day=entries.dates.day[first],
        item=np.array(entries.item.values, dtype=object)[entries.item.codes[first]],
        line=entries.lines[first],
        lines=np.bincount(group),
    )
    if entries.dates.days is not None:
        frame["days"] = entries.dates.days[first]
    alphabetical = np.argsort(np.argsort(np.array(entries.item.values, dtype=object)))
    order = entries.stamp[first] * len(alphabetical) + alphabetical[entries.item.codes[first]]
    return frame.take(np.argsort(order, kind="stable")).reset_index(drop=True)
