"""Reads a bill of materials: a row for each item and a component of it, flat or indented."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pyarrow as pa

from data_contracts.reading.cells import Column, Floats, Integers, Mask, as_name
from data_contracts.reading.layouts.columns.column_matching import Matcher
from data_contracts.reading.layouts.grid.selection import select
from data_contracts.reading.layouts.lines import indented
from data_contracts.reading.layouts.lines.indented import TOP
from data_contracts.reading.meanings.asking import ask
from data_contracts.reading.meanings.lines import Lines
from data_contracts.reading.meanings.routing_versions import newest
from data_contracts.reading.meanings.scaling import scaled
from data_contracts.reading.report import Report, choices
from data_contracts.reading.usual_headers import A_PARENT, BASE_QUANTITY
from data_contracts.reading.values.durations import units_in
from data_contracts.reading.values.numbers import read_figures
from data_contracts.reading.words import mentions, phrase, says, words
from data_contracts.tables import BILL_COLUMNS, ROUTING_MEANINGS
from mpdr_core.wording import figure

TYPES = dict.fromkeys(("item", "component", "unit"), "object")
TYPES |= {"quantity": "float64", "line": "int64"}
MOST_LINES = 200_000
_PERCENT = mentions("%, percent, pct, prozent")
_OF_LOSSES = mentions(
    "scrap, waste, shrink, yield, ausschuss, verschnitt, merma, perda, rebut, 로스, 수율, 불량"
)
_OWN_REVISION = phrase(words("rev, revision, version"), words("part, item, component, comp, no"))
_OF_THE_COMPONENT = mentions("comp, kompon, child")
_POSITION = phrase(words("pos, position, find, seq, sequence, op, operation"), words("no, nr"))
_BASES = BASE_QUANTITY, phrase(words("output qty, output quantity"))
LEAST_YIELD = 0.05


def bill_rows(matcher: Matcher) -> pd.DataFrame:
    """Quantities are for one unit of the item, with what is lost as scrap."""
    sheet, report, settings = matcher.sheet, matcher.report, matcher.settings
    if len(sheet.grid) > MOST_LINES:
        text = f"it has {len(sheet.grid):,} lines, and a bill of materials can have {MOST_LINES:,}."
        raise report.refusal("size", f"{text} Leave out the materials that never run short.")
    columns = _take_columns(matcher)
    cells, code = columns["quantity"], columns["component"]
    filled = ~np.all([columns[name].blank for name in BILL_COLUMNS if name in columns], axis=0)
    parent, component, above, is_heading = _structure(matcher, columns, filled)
    wanted = select(sheet, settings, report, quoting=False).wanted
    rows = indented.whole_branches(filled & (wanted | is_heading), above) & ~is_heading
    rows &= ~(code.blank & cells.blank)  # a parent on a row of its own

    for column in parent, component:
        report.check_names(column, rows)
    for column in parent, code, cells:
        report.cells("item", column, rows & column.blank, "and every line of a bill needs it.")
    written = read_figures({"it": cells}, settings.decimal, sheet.grid.separator, report)["it"]
    written.report_faults(rows, report)
    report.cells("number", cells, rows & (written.values < 0), "but by-products are not planned.")
    lines = _for_one(matcher, parent, cells, written.values, rows, component, above)
    if settings.overlap == "newest":
        lines = replace(
            lines,
            rows=indented.whole_branches(newest(lines, code, report.aside()) | is_heading, above)
            & ~is_heading,
        )
        report.left_out("other versions", cells.lines[rows & ~lines.rows])
    ask(lines, ROUTING_MEANINGS, report)

    names = {"item": parent, "component": component, "unit": columns.get("unit")}
    frame = pd.DataFrame({name: _texts(column) for name, column in names.items() if column})
    frame = frame.assign(quantity=lines.amounts, line=cells.lines, above=above)
    kept = lines.rows & ~parent.blank & ~code.blank & (lines.amounts > 0)
    report.left_out("lines with a quantity of 0", cells.lines[lines.rows & (lines.amounts == 0)])
    # A top item's own quantity is the lot that its components are listed for, unless that is said.
    is_lot, is_undivided = is_heading & (written.values > 0), lines.amounts == written.values
    outer = np.append(np.where(is_heading, 1, lines.amounts), 1)[above]
    if (
        for_lots := kept & is_undivided & np.append(is_lot & (written.values != 1), False)[above]
    ).any():
        lots = np.where(for_lots, written.values[above], 1)
        frame["quantity"] /= lots
        text = f"the quantities under it were taken to be for {figure(lots[for_lots][0])} units."
        report.warn("units", text, int(cells.lines[above[for_lots][0]]))
    frame, outer = frame[kept], np.where(outer > 0, outer, 1)[kept]
    has_both = any(
        says(indented.FOR_THE_TOP, sheet.headers[at]) for at in matcher.candidates("quantity")
    )
    stated = settings.quantities_per or (
        "parent" if has_both and "quantity" not in matcher.mapped else None
    )
    frame = indented.for_each_parent(frame, outer, cells.name, stated, report)
    places = [column.codes for column in lines.unread if says(_POSITION, column.name)]
    places = [each for each in places if len(set(each)) < len(each)]  # else it numbers the rows
    frame = _without_repeats(frame.assign(place=places[0][frame.index] if places else 0), matcher)
    return frame.assign(
        quantity=frame["quantity"] * _with_losses(matcher, columns, kept)[frame.index]
    )


def _take_columns(matcher: Matcher) -> dict[str, Column]:
    """Beside a "Parent", a plain "Item" or "Material" is the component. So it is on its own."""
    sheet = matcher.sheet
    matcher.take("component")
    codes = matcher.candidates("item")
    parents = matcher.prefer(codes, lambda at: says(A_PARENT, sheet.headers[at]))
    is_plain = "item" not in matcher.mapped and not matcher.candidates("item", A_PARENT)
    if "component" not in matcher.taken and "component" not in matcher.mapped:
        if is_plain and len(codes) == 2:
            parents = matcher.prefer(
                codes, lambda at: not says(mentions("material"), sheet.headers[at])
            )
        elif is_plain and (matcher.candidates("level") or _is_indented(matcher, codes)):
            parents = []
        others = [at for at in matcher.candidates("material") if at not in parents]
        matcher.take("component", others)
    matcher.take("item", parents)
    quantities = matcher.candidates("quantity")
    matcher.take(
        "quantity",
        matcher.prefer(quantities, lambda at: not says(indented.FOR_THE_TOP, sheet.headers[at])),
    )
    for name in "level", "scrap", "yield":
        matcher.take(name)
    units = matcher.candidates("unit")
    units = matcher.prefer(units, lambda at: at - 1 == matcher.taken.get("quantity"))
    units = matcher.prefer(units, lambda at: says(_OF_THE_COMPONENT, sheet.headers[at]))
    matcher.take("unit", units[-1:])
    has_levels = "level" in matcher.taken or _is_indented(matcher, [matcher.taken.get("component")])
    for name in BILL_COLUMNS[has_levels:]:
        if name not in matcher.taken:
            matcher.missing(name)
    matcher.settle()
    matcher.doubt("scrap", _OF_LOSSES)
    return {name: sheet.column(at) for name, at in matcher.taken.items()}


def _indents(matcher: Matcher, at: int) -> Integers:
    return indented.indents(matcher.sheet.grid.cells.column(at).to_pylist())


def _is_indented(matcher: Matcher, columns: list[int] | list[int | None]) -> bool:
    at = columns[0] if len(columns) == 1 else None
    return at is not None and len(set(_indents(matcher, at)[~matcher.sheet.column(at).blank])) > 1


def _structure(
    matcher: Matcher, columns: dict[str, Column], rows: Mask
) -> tuple[Column, Column, Integers, Mask]:
    """Each row's parent and component; the row above it in the tree; and whether it only heads one.

    A column of items may have each row's parent, or the top item. If it has neither, it goes first.
    """
    report, lines = matcher.report, matcher.sheet.grid.lines
    item = columns.get("item", Column.constant("item", "", lines)).as_names()
    flat = item, columns["component"].as_names(), np.full(len(rows), TOP), np.zeros_like(rows)
    if "level" in columns:
        levels = indented.levels_in(columns["level"], rows, report)
    elif "item" not in columns:
        levels = _indents(matcher, matcher.taken["component"])
    else:
        return flat
    component = columns["component"].as_names(lambda text: as_name(text.lstrip(". ")))
    above, named, codes = indented.rows_above(levels, rows), _texts(item), _texts(component)
    is_heading = rows & (above == TOP) & ((named == "") | (codes == "") | (named == codes))
    codes = np.where(is_heading & (codes == ""), named, codes)
    parents, top = np.where(above == TOP, named, codes[above]), indented.tops(above)
    fits = (named == "") | (named == parents) | (named == np.where(is_heading, codes, named)[top])
    if not (fits | is_heading)[rows].all():
        return *flat[:3], is_heading
    if "level" in columns:
        skips = rows & (above != TOP) & (levels > levels[above] + 1)
        report.cells("item", columns["level"], skips, "but no row above it is one level higher.")
    is_inner = is_heading & (levels > 0)
    is_bare = is_inner & ~np.isin(np.arange(len(rows)), above)
    advice = "Add a row of level 0 with the item that it goes into."
    report.cells("item", component, is_bare, f"but no item stands above it. {advice}")
    if (is_inner & ~columns["quantity"].blank).sum() > 1 and not is_bare.any():
        text = f"it was taken for a top item, though its level is not 0. If it is none: {advice}"
        report.warn("item", text, int(lines[is_inner][0]))
    report.note("It is indented: each row goes into the nearest one above it of a higher level.")
    parent = Column.of(item.name, pa.chunked_array([parents.tolist()], pa.string()), lines)
    return parent, component, above, is_heading


def _for_one(
    matcher: Matcher,
    parent: Column,
    cells: Column,
    values: Floats,
    rows: Mask,
    component: Column,
    above: Integers,
) -> Lines:
    """A component's own revision, as an indented list shows it, is no version of the bill."""
    sheet, report, settings = matcher.sheet, matcher.report, matcher.settings

    def is_its_own_revision(column: Column) -> bool:
        """Versions of a bill would list some component once in each."""
        if not says(_OWN_REVISION, column.name):
            return False
        kinds = pd.DataFrame(np.column_stack([parent.codes, component.codes, column.codes])[rows])
        is_listed_once = not kinds.drop_duplicates().duplicated([0, 1]).any()
        is_own = "item" not in matcher.taken or (is_listed_once and "rev" in column.name.lower())
        return says(_OF_THE_COMPONENT, column.name) or bool(is_own and (above != TOP).any())

    unread = [x for x in map(sheet.column, matcher.free()) if not is_its_own_revision(x)]
    bases = [column.name for column in unread if any(says(x, column.name) for x in _BASES)]
    if (per := units_in(cells.name).per or 1) != 1:
        report.note(f'"{cells.name}" is for {figure(per, 0)} units.')
    elif len(bases) == 1 and "per" not in settings.columns:
        settings = settings.changed(per=bases[0])
    selection = select(sheet, settings, report.aside())
    amounts = scaled(values / per, rows, selection, report)
    return Lines(report.table, parent, cells, amounts, rows, unread, selection)


def _without_repeats(lines: pd.DataFrame, matcher: Matcher) -> pd.DataFrame:
    """A part may be fitted in two places. But a flat export may list a whole subassembly twice."""
    overlap, key = matcher.settings.overlap, ["item", "component", "quantity", "place"]
    is_whole = lines.duplicated(key, keep=False).groupby(lines["item"]).transform("all")
    is_repeat = (is_whole & lines.duplicated(key)).to_numpy(bool)
    if overlap == "refuse":
        items = lines["item"].to_numpy()
        matcher.report.each(
            "repeats",
            lines["line"].to_numpy(),
            is_repeat,
            lambda at: f'it repeats an earlier one, as all the lines of "{items[at]}" do.',
            offers=choices("overlap", ("newest", "add")),
        )
    if overlap != "newest" or not is_repeat.any():
        return lines
    repeats = matcher.report.lines(lines["line"].to_numpy()[is_repeat])
    matcher.report.warn("repeats", f"a bill that is listed again counts once: {repeats}.")
    return lines[~is_repeat]


def _with_losses(matcher: Matcher, columns: dict[str, Column], rows: Mask) -> Floats:
    """What a quantity is multiplied by: scrap comes on top of it, and it is the yield of more."""
    scrap, good = (
        _shares(matcher, columns[name], rows, name) if name in columns else np.zeros(len(rows))
        for name in ("scrap", "yield")
    )
    return np.asarray((1 + scrap) / np.where(good > 0, good, 1))


def _shares(matcher: Matcher, column: Column, rows: Mask, name: str) -> Floats:
    """A spreadsheet stores 5% as 0.05, so a little scrap is in doubt even under a "%"."""
    settings, separator = matcher.settings, matcher.sheet.grid.separator
    report: Report = matcher.report
    has_sign, bare = column.matches("%$"), column.as_names(lambda text: text.rstrip("% "))
    figures = read_figures({"it": bare}, settings.decimal, separator, report)["it"]
    figures.report_faults(rows, report)
    values = np.nan_to_num(figures.values)
    unsigned = rows & ~has_sign & (values > 0)
    is_percent = bool((values[unsigned] > 1).any())
    if name == "scrap" and settings.scrap_in:
        is_percent = settings.scrap_in == "percent"
    elif name == "scrap" and unsigned.any():
        is_headed = says(_PERCENT, column.name) and not column.typed[column.codes][unsigned].any()
        at, ways = int(unsigned.argmax()), choices("scrap_in", ("fractions", "percent"))
        if not is_headed and ((values >= 1) & (values < 2))[unsigned].all():
            text = f"{column.quoted(at)}, which may be a factor or in percent."
            report.error("units", text, int(column.lines[at]), [{"times": column.name}, ways[1]])
        elif not (is_headed or is_percent):
            text = f"{column.quoted(at)}, which may be in percent or a fraction of 1."
            report.error("units", text, int(column.lines[at]), ways)
        is_percent |= is_headed
    shares = np.where(has_sign | is_percent, values / 100, values)
    report.cells("number", column, rows & ((shares < 0) | (shares > 1)), "which is not 0 to 100%.")
    is_tiny = rows & (shares > 0) & (shares < LEAST_YIELD) & (name == "yield")
    report.cells("number", column, is_tiny, f"which is a yield of under {LEAST_YIELD:.0%}.")
    return np.asarray(shares)


def _texts(column: Column) -> np.ndarray:
    return np.array(column.values, dtype=object)[column.codes]
