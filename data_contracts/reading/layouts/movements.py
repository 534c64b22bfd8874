"""Ledgers of stock movements, which look like sales or stock, and as they stand are neither."""

from itertools import permutations

import numpy as np
import pandas as pd

from data_contracts.reading.cells import Column, Floats, Integers, Mask
from data_contracts.reading.layouts.entries import Entries
from data_contracts.reading.report import Report
from data_contracts.reading.usual_headers import ANY_TYPE, MOVEMENT_TYPE, PLACE
from data_contracts.reading.values.numbers import is_numeric, tentative_values
from data_contracts.reading.words import MONEY, says
from data_contracts.tables import FORECAST, PRODUCTION, SALES, STOCK, Table
from mpdr_core.wording import listed

_SOLD = (
    r"invoice|credit|sale|return|refund|cancel|void|deliver|shipment|판매|매출|반품|출고|취소|rechnung"
    r"|gutschrift|verkauf|lieferung|retoure|storno|factura|fatura|venta|venda|vente|facture|avoir"
)
_MADE = r"output|production|manufactur|생산|produktion|istmeldung|producci|produ..o"
_NEITHER = (
    r"purchas|transfer|adjust|adjmt|consum|goods receipt|material receipt|^receipts?$|^bill$|scrap"
    r"|reconcil|estimate|quot(e|ation)|opening|입고|구매|매입|이동|조정|einkauf|zugang|abgang|umlag"
    r"|verbrauch|wareneingang|compra|traspaso|ajuste|entrada|achat"
)
_MOST_KINDS = 60
_MOST_FIGURES = 8
_FIT = 0.9
"""The share of lines that must follow from the line before, in a running balance."""


def is_of_documents(column: Column) -> bool:
    return says(ANY_TYPE, column.name) and bool(column.matches(_SOLD).any())


def ask_about_kinds(entries: Entries, kept: Mask, table: Table, report: Report) -> bool:
    """Receipts, transfers and issues must not be netted. True if there is such a question."""
    if table not in (SALES, PRODUCTION):
        return False
    own, other = (_SOLD, _MADE) if table == SALES else (_MADE, _SOLD)
    for column in entries.others:
        typed = says(MOVEMENT_TYPE, column.name)
        if entries.selection.is_by(column) or not (typed or says(ANY_TYPE, column.name)):
            continue
        rows = kept & entries.filled
        foreign = rows & (column.matches(_NEITHER) | column.matches(other) & ~column.matches(own))
        kinds = column.distinct(rows)
        mixed = len(kinds) > 1 and not column.matches(own)[rows].all()
        if (typed and (mixed or foreign.any())) or (foreign.any() and column.matches(own).any()):
            likely = column.distinct(rows & column.matches(own) & ~foreign)
            keep = entries.selection.settings.keep
            report.error(
                "kinds",
                f'"{column.name}" has {listed(kinds, 12)}, and not all of that may be '
                f"{table.name}. Say which to keep; several can be listed.",
                offers=[
                    *([{"keep": keep | {column.name: tuple(likely)}}] if likely else []),
                    *entries.selection.keeping(column, [] if likely else kinds),
                    {"keep": keep | {column.name: tuple(kinds[:_MOST_KINDS])}},
                ],
            )
            return True
    return False


def ask_about_sign(entries: Entries, kept: Mask, table: Table, report: Report) -> None:
    negate = entries.selection.settings.negate
    amounts = entries.amounts[kept]
    below, above = int((amounts < 0).sum()), int((amounts > 0).sum())
    if table in (SALES, PRODUCTION, FORECAST) and negate is not False and below > max(above, 1):
        problem = "once `negate` has turned their sign" if negate else "as in a ledger of stock"
        report.error(
            "sign",
            f"{below:,} of its {below + above:,} quantities are negative, {problem}. "
            "If they really are, as in a list of returns, `negate` must be false.",
            offers=[{"negate": not negate}],
        )


def closing_balances(
    entries: Entries, kept: Mask, mark: str, report: Report
) -> pd.DataFrame | None:
    """Each month's last running balance, if the stock is a ledger. Movements alone are refused."""
    figures = [c for c in entries.others if is_numeric(c) and not says(MONEY, c.name)]
    values = {c.name: np.nan_to_num(tentative_values(c, mark)) for c in figures[:_MOST_FIGURES]}
    movements = [*values.values(), *(a - abs(b) for a, b in permutations(values.values(), 2))]
    rows = np.flatnonzero(kept & entries.filled)
    places = [c for c in entries.others if says(PLACE, c.name) and c.varies][:_MOST_FIGURES]
    for place in [None, *places] if values else []:
        accounts = entries.item.codes.astype(np.int64)
        accounts = accounts if place is None else accounts * len(place.texts) + place.codes
        for ties in rows, -rows:
            order = rows[np.lexsort((ties, entries.stamp[rows], accounts[rows]))]
            if any(_runs(entries.amounts, moved, order, accounts) for moved in movements):
                report.note("It is a running balance, of which each month's last is read.")
                return _month_ends(entries, order, accounts)
            for name, balance in values.items():
                if _runs(balance, entries.amounts, order, accounts):
                    raise report.refusal(
                        "movements",
                        f'the quantities are movements, and "{name}" is their balance.',
                        offers=[{"quantity": name}],
                    )
    _refuse_movements(entries, kept, report)
    return None


def _runs(balance: Floats, moved: Floats, order: Integers, accounts: Integers) -> bool:
    """Whether each balance is the one before it, plus what moved."""
    follows = np.diff(accounts[order]) == 0
    steps, moved = np.diff(balance[order])[follows], moved[order][1:][follows]
    moving = (steps != 0) | (moved != 0)
    return bool(moving.sum() > 1 and np.isclose(steps, moved)[moving].mean() >= _FIT)


def _month_ends(entries: Entries, order: Integers, accounts: Integers) -> pd.DataFrame:
    """A balance stands until it next moves."""
    lines = pd.DataFrame(
        {
            "account": accounts[order],
            "month": entries.dates.month[order],
            "quantity": entries.amounts[order],
            "item": np.array(entries.item.values, dtype=object)[entries.item.codes[order]],
            "line": entries.lines[order],
        }
    ).drop_duplicates(["account", "month"], keep="last")
    until = lines.groupby("account")["month"].shift(-1, fill_value=lines["month"].max() + 1)
    lines = lines.loc[lines.index.repeat(until - lines["month"])]
    lines["month"] += lines.groupby(level=0).cumcount()
    ends = lines.groupby(["month", "item"], as_index=False).agg(
        quantity=("quantity", "sum"), line=("line", "max"), lines=("line", "size")
    )
    last_month, last_day = divmod(int(entries.stamp[order].max()), 32)
    return ends.assign(day=np.where(ends["month"] == last_month, last_day, 0))


def _refuse_movements(entries: Entries, kept: Mask, report: Report) -> None:
    if "quantity" in entries.selection.settings.columns:
        return
    amounts = entries.amounts[kept]
    typed = [c.name for c in entries.others if says(MOVEMENT_TYPE, c.name)]
    if typed or (amounts < 0).sum() > max(1, (amounts != 0).sum() / 4):
        why = f'it has "{typed[0]}"' if typed else "many quantities are negative"
        raise report.refusal(
            "movements",
            f"{why}, so these look like movements, and {STOCK.name} needs what is on hand. Export "
            "balances. If these are balances, name their column as the quantity.",
        )
