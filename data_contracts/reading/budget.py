"""A budget is read as a table of one figure: once for its revenue, and once for its units."""

import re

from data_contracts.reading.layouts.columns.column_matching import Matcher
from data_contracts.reading.layouts.grid.header import month_headers
from data_contracts.reading.report import choices
from data_contracts.reading.usual_headers import ANY_QUANTITY
from data_contracts.reading.values.numbers import CURRENCY, is_numeric
from data_contracts.reading.words import (
    CURRENCIES,
    JOINERS,
    MONEY_IN_TEXT,
    SCALE_IN_TEXT,
    mentions,
    phrase,
    plain,
    says,
    spaced,
    words,
)

_REVENUE = phrase(
    CURRENCIES
    | words(
        "revenue, revenues, turnover, amount, 금액, 매출액, umsatz, erlös, betrag, importe,"
        "ingresos, receita, faturamento, montant, chiffre d'affaires, sales value"
    ),
    CURRENCIES | JOINERS | words("budget, budgeted, plan, planned, target, sales, net, 예산, 계획"),
)
_UNIT_WORDS = (
    "quantity, qty, units, pieces, pcs, volume, 수량, menge, stück, cantidad, quantidade, quantité"
)
_UNITS = phrase(
    words(_UNIT_WORDS),
    JOINERS | words("budget, budgeted, plan, planned, target, sales, 예산, 계획"),
)
_KINDS = choices("budget_in", ("money", "units"))
_SCALES = choices("budget_in", ("thousands", "millions"))
_SCALED = re.compile(
    rf"{SCALE_IN_TEXT.pattern}|(?<![a-z])[kmt] ?(eur|usd|gbp|chf|[$€£])(?![a-z])|[$€£][km]\b"
)
_PLANNED = re.compile(
    r"(?!.*(%|\b(version|month|period|price|margin|cost)\b|\byear$))"
    r".*(budget|target|plan(ned|\b|\d|umsatz|menge)|예산|계획|목표)"
)
"""Begins a header that says that its figures are a budget of sales."""
_OF_UNITS = mentions(_UNIT_WORDS)
_OF_SALES = mentions("revenue, sales, turnover, umsatz, ventas, vendas, ventes, 매출, 판매")
_OF_COSTS = mentions("cost, expense, spend, opex, capex, salar, kosten, gasto, dépense, 비용")


def for_each_figure(matcher: Matcher) -> list[Matcher]:
    """Each with `budget_in` settled, and with its column, if it has one, as the quantity."""
    sheet, settings, report = matcher.sheet, matcher.settings, matcher.report
    if not settings.budget_in:
        _refuse_other_money(matcher)
    money = str(settings.budget_in) if settings.money_scale else "money"
    columns = {money: _column(matcher, "revenue", _REVENUE)}
    if not settings.money_scale:
        columns["units"] = _column(matcher, "quantity", _UNITS)
    elif columns[money] is None:
        _refuse_units(matcher)
    named = {
        kind: {"quantity": sheet.name_for(at), "revenue": ""}
        for kind, at in columns.items()
        if at is not None and settings.budget_in in (None, kind)
    }
    # Any table's figures are given as its `quantity`, so that alone does not make them units.
    if list(named) == ["units"] and not says(ANY_QUANTITY, named["units"]["quantity"]):
        named = {}
    named = named or {settings.budget_in or _kind_by_labels(matcher): {}}
    report.note(f"The budget is in {' and in '.join(named)}.")
    return [Matcher(sheet, settings.changed(budget_in=x, **named[x]), report) for x in named]


def _refuse_other_money(matcher: Matcher) -> None:
    labels, report = _labels(matcher), matcher.report
    costs, sales = ([x for x in labels if says(of, x)] for of in (_OF_COSTS, _OF_SALES))
    if costs and not sales:
        text = f'"{costs[0]}" speaks of costs, but only a budget of sales is read.'
        raise report.refusal("columns", text, offers=_KINDS)
    if scaled := [x for x in labels if _SCALED.search(plain(x))]:
        if says(_OF_UNITS, scaled[0]) and not MONEY_IN_TEXT.search(plain(scaled[0])):
            raise report.refusal("columns", f'"{scaled[0]}" is not in single units. Export those.')
        text = f'"{scaled[0]}" speaks of thousands or millions. Say what the figures are in.'
        raise report.refusal("columns", text, offers=[*_SCALES, *_KINDS])


def _refuse_units(matcher: Matcher) -> None:
    """What was said of one file may not hold for the next."""
    sheet = matcher.sheet
    figures = [at for at in matcher.free() if is_numeric(sheet.column(at))]
    if units := [at for at in figures if says(_OF_UNITS, sheet.headers[at])]:
        others = [at for at in figures if at not in units and not matcher.holds_dates(at)]
        text = f'"{sheet.headers[units[0]]}" speaks of units, but the budget is said to be money.'
        offers = [*matcher.offers("revenue", others), _KINDS[1], *matcher.offers("revenue", units)]
        raise matcher.report.refusal("columns", text, offers=offers)


def _column(matcher: Matcher, figure: str, usual: re.Pattern[str]) -> int | None:
    """Where there is a column for each month, no other holds the figures."""
    sheet = matcher.sheet
    if figure not in matcher.mapped and (sheet.levels or month_headers(sheet.headers)):
        return None
    at = matcher.take(figure, matcher.candidates(figure, usual))
    is_wanted = figure == "quantity" or matcher.settings.budget_in != "units"
    is_open = is_wanted and figure not in matcher.mapped
    if at is not None and is_open and not _PLANNED.match(spaced(name := sheet.headers[at])):
        planned = (x for x in sheet.others([at]) if _PLANNED.match(spaced(sheet.headers[x])))
        if rivals := [x for x in planned if is_numeric(sheet.column(x))]:
            text = f'beside "{sheet.headers[rivals[0]]}", "{name}" may be what was sold.'
            alike = [
                x for x in rivals if figure == "quantity" or not says(_OF_UNITS, sheet.headers[x])
            ]
            matcher.object(figure, text, [*matcher.offers(figure, [*alike, at]), {figure: ""}])
    matcher.settle()
    return at


def _kind_by_labels(matcher: Matcher) -> str:
    sheet, report = matcher.sheet, matcher.report
    labels = _labels(matcher)
    is_money = any(MONEY_IN_TEXT.search(spaced(label)) for label in labels)
    is_money |= any(sheet.column(at).mostly(CURRENCY) for at in sheet.others())
    is_units = any(says(ANY_QUANTITY, label) for label in labels)
    if is_money == is_units:
        text = "nothing shows whether its figures are revenue or units sold."
        raise report.refusal("columns", text, offers=_KINDS)
    return "money" if is_money else "units"


def _labels(matcher: Matcher) -> list[str]:
    sheet, report = matcher.sheet, matcher.report
    return [report.file.rpartition("/")[2], report.sheet or "", *sheet.captions, *sheet.headers]
