"""Whether a file's next version corrects an earlier one, or only follows it.

An export of a rolling window leaves out lines that were right, and they stay. A correction leaves
out lines that were wrong, and they go. Where the two cannot be told apart, the planner is asked.
"""

from collections.abc import Collection, Iterator
from dataclasses import replace
from datetime import date
from enum import Enum, auto

import numpy as np
import pandas as pd

from data_contracts.findings import CORRECTS_OR_FOLLOWS, Finding, warning
from data_contracts.reconcile.closing import WEEKEND_AND_HOLIDAY
from data_contracts.reconcile.holdings import Holdings
from data_contracts.reconcile.overlaps import DAY, LINE, STRAGGLERS, among, combine, monthly
from data_contracts.settings.databases import is_query
from data_contracts.sources.versions import CELL, Version, dates, first_date, standing, within
from data_contracts.tables import TABLES, Table
from mpdr_core.months import Month, label, month_of, spans
from mpdr_core.wording import AT_A_TERMINAL, argument, counted, figure, joined

WEEK, YEAR = 7, 12


class _Sign(Enum):
    CORRECTS = auto()
    FOLLOWS = auto()
    UNCLEAR = auto()
    UNCLEAR_IF_RESTATED = auto()
    """Whole months are history, unless they had changed what other versions say of them."""


def with_corrections(
    table: Table, version: Version, holdings: Holdings, overlap: str, present: Collection[str]
) -> tuple[Version, list[Finding]]:
    """The version with the ids of those that it `corrects`, and what to say or ask of that.

    A file that is no longer `present` may have been corrected under a new name.
    """
    if table.looks_ahead or version.rows.empty or is_query(version.name):
        return version, []
    known = standing([v for v in holdings.versions if v.table == table.name])
    known = [v for v in known if len(v.rows)]
    own = [v for v in known if v.name == version.name]
    newest = max((v.rows["month"].max() for v in known), default=0)
    signs = {v.source_id: _sign(v, version, newest, is_last=v is own[-1]) for v in own}
    for other in (v for v in known if v.name != version.name and overlap != "add"):
        if _is_redated(other, version):
            signs[other.source_id] = _Sign.CORRECTS
        elif other.name not in present and _has_only_more_strays(other, version):
            signs[other.source_id] = _Sign.UNCLEAR
        elif other.name not in present and not among(other.rows, version.rows, ["month"]).any():
            is_alike = _sign_of_other_dates(other, version, newest) is not _Sign.FOLLOWS
            signs[other.source_id] = _Sign.UNCLEAR_IF_RESTATED if is_alike else _Sign.FOLLOWS
    suspects = _suspects(known, signs, version, holdings)
    if version.is_correction and not suspects:  # said unasked
        alike = [v for v in own if v.rows["month"].isin(version.rows["month"]).any()]
        suspects = (alike or own)[-1:]
    if not suspects or version.is_correction is False:
        return version, list(_later_months(version, own))

    # A stray line may have come again in each of several versions.
    strays = pd.concat(_left_out(each, version) for each in suspects)
    ids = {v.source_id for v in suspects}
    ids |= {v.source_id for v in own if among(v.rows, strays, LINE).all()}
    kept, dropped = (
        _figures(table, versions, version, overlap)
        for versions in (holdings.versions, holdings.without(ids))
    )
    if not (months := _differing(kept, dropped)):
        return version, list(_later_months(version, own))
    found = {signs.get(v.source_id) for v in suspects}
    totals = _totals(table, months, kept, dropped)
    if version.is_correction or found == {_Sign.CORRECTS}:
        detail = (
            f"{version.name} is taken as a correction, so the lines that it no longer has are "
            f"withdrawn: {totals}."
        )
        said = warning(table.name, "corrects", detail)
        later = _later_months(version, [v for v in own if v.source_id not in ids])
        return replace(version, corrects=tuple(sorted(ids))), [said, *later]
    return version, [_question(table, version, totals)]


def _suspects(
    known: list[Version], signs: dict[int, _Sign], version: Version, holdings: Holdings
) -> list[Version]:
    """The versions that this one may correct."""
    doubted = {id_: sign for id_, sign in signs.items() if sign is not _Sign.FOLLOWS}
    if not doubted:
        return []
    others = standing([v for v in holdings.without(set(doubted)) if v.table == version.table])
    spoken_of = {month for each in (version, *others) for month in each.rows["month"].unique()}

    def is_history(earlier: Version) -> bool:
        is_restated = _left_out(earlier, version)["month"].isin(spoken_of).any()
        return doubted[earlier.source_id] is _Sign.UNCLEAR_IF_RESTATED and not is_restated

    return [v for v in known if v.source_id in doubted and not is_history(v)]


def _sign(earlier: Version, version: Version, newest: Month, *, is_last: bool) -> _Sign:
    left = _left_out(earlier, version)
    rest = earlier.rows.drop(left.index)
    if left.empty:
        return _Sign.FOLLOWS
    if _is_redated(earlier, version) or left["month"].min() > month_of(date.today()):
        return _Sign.CORRECTS
    if rest.empty:
        return _sign_of_other_dates(earlier, version, newest) if is_last else _Sign.FOLLOWS
    if version.by_day and among(left, version.rows, DAY).all():
        return _Sign.CORRECTS  # the same export again, with other figures for its back-dated lines

    fullest = earlier.rows["month"].value_counts().max()
    is_few, is_cut_off = len(left) < STRAGGLERS * fullest, _is_cut_off(left, rest)
    shares_a_month = left["month"].isin(version.rows["month"]).any()
    if dates(version.rows).max() > dates(earlier.rows).max():  # it has moved on
        is_stray = is_few and not (is_cut_off or shares_a_month)
        is_a_hole = first_date(rest) < first_date(left) and len(left) <= len(rest)
        return _Sign.UNCLEAR if is_stray or (is_a_hole and not shares_a_month) else _Sign.FOLLOWS
    later = left[left["month"] > version.rows["month"].max()]
    is_next = len(later) and later["day"].all() and _gap(later, rest) <= WEEK
    if (is_next or len(later) >= STRAGGLERS * fullest) and not shares_a_month:
        return _Sign.FOLLOWS  # an earlier month is exported again
    if is_cut_off and shares_a_month:
        return _Sign.FOLLOWS if dates(left).nunique() > WEEKEND_AND_HOLIDAY else _Sign.UNCLEAR
    if not is_cut_off:
        if is_few:
            is_a_day_beside = len(left) > 1 and _gap(left, rest) <= WEEKEND_AND_HOLIDAY
            return _Sign.UNCLEAR if is_a_day_beside and left["day"].all() else _Sign.CORRECTS
        if shares_a_month or left["month"].value_counts().max() <= fullest / 2:
            return _Sign.UNCLEAR
    return _Sign.UNCLEAR_IF_RESTATED


def _sign_of_other_dates(earlier: Version, version: Version, newest: Month) -> _Sign:
    """The same figures under other dates are a wrong year or month, or a quiet plant."""
    keys = ["item", "field", *["day"] * version.by_day]
    then, now = (
        each.rows[each.rows["value"] != 0].groupby(keys)["value"].sum()
        for each in (earlier, version)
    )
    months_on = version.rows["month"].min() - earlier.rows["month"].min()
    # Some may have been mended along with their date. But a level that stays is nothing unusual.
    least_alike = 1 / 2 if months_on and not TABLES[version.table].levels else 1
    if then.empty or then.eq(now).mean() < least_alike:
        return _Sign.FOLLOWS
    is_another_year = months_on and not months_on % YEAR
    if is_another_year and months_on < 0:  # this one may be wrong, and must leave later months
        return _Sign.FOLLOWS
    if not (is_another_year and then.equals(now)):
        return _Sign.UNCLEAR_IF_RESTATED
    was_out_of_turn = earlier.rows["month"].max() < newest
    return _Sign.CORRECTS if was_out_of_turn and len(then) > 1 else _Sign.UNCLEAR


def _has_only_more_strays(earlier: Version, version: Version) -> bool:
    """Whether both are exports of the same months, but for a few lines of the earlier one."""
    strays = ~earlier.rows["month"].isin(version.rows["month"])
    is_the_same = version.rows["month"].isin(earlier.rows["month"]).all()
    fullest = earlier.rows["month"].value_counts().max()
    return bool(is_the_same and 0 < strays.sum() < STRAGGLERS * fullest)


def _left_out(earlier: Version, version: Version) -> pd.DataFrame:
    """The earlier lines that this version neither has again nor replaces."""
    rows = earlier.rows[~within(earlier.rows, version.replaces)]
    return rows[~among(rows, version.rows, LINE if version.by_day else CELL)]


def _is_redated(earlier: Version, version: Version) -> bool:
    """Whether the months that both have gain just what the earlier one has in other months."""
    shared = set(earlier.rows["month"].unique()) & set(version.rows["month"].unique())
    is_shared = earlier.rows["month"].isin(shared)
    if not 1 / 2 <= is_shared.mean() < 1:
        return False
    if version.by_day and among(earlier.rows[is_shared], version.rows, DAY).mean() <= 1 / 2:
        return False  # other days, whose sum is the same by chance
    strays, then, now = (
        rows.groupby(["item", "field"])["value"].sum()
        for rows in (
            earlier.rows[~is_shared],
            earlier.rows[is_shared],
            version.rows[version.rows["month"].isin(shared)],
        )
    )
    gained = now.sub(then, fill_value=0).reindex(strays.index, fill_value=0)
    return bool(strays.any() and np.allclose(gained, strays))


def _is_cut_off(left: pd.DataFrame, rest: pd.DataFrame) -> bool:
    """Whether these are whole days next to the rest, as at the edge of a window."""
    days, others = dates(left), dates(rest)
    is_dense = len(left) / days.nunique() >= len(rest) / others.nunique() / 2
    return bool(left["day"].all() and days.nunique() > 1 and _gap(left, rest) <= WEEK and is_dense)


def _gap(left: pd.DataFrame, rest: pd.DataFrame) -> int:
    """Roughly the days between them, whichever comes first."""
    return int(max(first_date(rest) - dates(left).max(), first_date(left) - dates(rest).max()))


def _figures(table: Table, known: tuple[Version, ...], version: Version, overlap: str) -> pd.Series:
    rows, _ = combine(table, [v for v in known if v.table == table.name], [version], overlap)
    return monthly(table, rows).set_index(CELL)["value"]


def _differing(kept: pd.Series, dropped: pd.Series) -> list[int]:
    kept, dropped = kept.align(dropped)
    return sorted({month for month, *_ in kept.index[~np.isclose(kept, dropped)]})


def _totals(table: Table, months: list[int], kept: pd.Series, dropped: pd.Series) -> str:
    then, now = (
        each[each.index.get_level_values("field") == table.figures[0]].groupby("month").sum()
        for each in (kept, dropped)
    )
    changes = [
        f"{label(month)} goes from {figure(then.get(month, 0))} to "
        f"{figure(now[month]) if month in now else 'nothing'}"
        for month in months[-3:]
    ]
    if earlier := len(months) - len(changes):
        changes.append(f"{counted(earlier, 'earlier month')} will change too")
    return joined(changes)


def _question(table: Table, version: Version, totals: str) -> Finding:
    asked = (
        f"{version.name} lacks lines that its last version had. If it corrects that one, they are "
        f"withdrawn: {totals}. If it only follows that one, they stay."
    )
    name = argument(version.name.removeprefix("inbox/"))
    detail = (
        f"{asked} Say which on the file's page at the desk.{AT_A_TERMINAL}mpdr run "
        f"--corrects={name}, or --follows={name}."
    )
    return Finding(table.name, CORRECTS_OR_FOLLOWS, "error", detail, asked=asked)


def _later_months(version: Version, own: list[Version]) -> Iterator[Finding]:
    last = version.rows["month"].max()
    later = {month for each in own for month in each.rows["month"].unique() if month > last}
    if later and version.roster_through is None:
        detail = (
            f"{version.name} now ends in {label(last)}. What it said before of {spans(later)} "
            "still counts. If that was wrong, withdraw the file and add it again."
        )
        yield warning(version.table, "later months stay", detail)
