"""Decides which of a file's columns stands for each of ours."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from data_contracts.findings import Finding, InputRefused
from data_contracts.reading.cells import Column
from data_contracts.reading.layouts.grid.sheet import Sheet
from data_contracts.reading.report import Offer, Report
from data_contracts.reading.usual_headers import (
    A_TIME,
    ANY_FIGURE,
    DAY_OF_ENTRY,
    ITEM_CODE,
    ITEM_NAME,
    MOVEMENT_TYPE,
    NAME_OF_ITEM,
    NUMBERING,
    PLACE,
    UNIT_OF_MEASURE,
    column_names,
    usual_header,
)
from data_contracts.reading.values.dates import lacks_year, looks_like_dates, read_dates
from data_contracts.reading.values.durations import spelt_hours, unit_named
from data_contracts.reading.values.numbers import holds_number, is_numeric
from data_contracts.reading.values.weeks import WEEK_WORD
from data_contracts.reading.words import MONEY, key, mentions, plain, says
from data_contracts.settings.files import FileSettings
from data_contracts.tables import BOOKS
from mpdr_core.wording import did_you_mean, listed

_SETUP = mentions("setup, wait, queue, move, rüst, prepara, réglage, 준비")
_MOST_OFFERED = 8
_DATES = (
    "month",
    "ordered_on",
    "hire_date",
    "leave_date",
    "rehire_date",
    "first_month",
    "last_month",
)


@dataclass
class Matcher:
    """Hands out each column once. A name that is mapped to "" is one that the file lacks."""

    sheet: Sheet
    settings: FileSettings
    report: Report
    taken: dict[str, int] = field(default_factory=dict)
    _problems: dict[str, Finding] = field(default_factory=dict)

    @cached_property
    def mapped(self) -> dict[str, str]:
        return self.settings.columns

    @cached_property
    def passed(self) -> set[int]:
        """The columns that are taken for nothing: ignored, or a factor or unit of the figure."""
        names = [self.mapped.get(key, "") for key in ("less", "times", "per")]
        names += [*self.settings.ignore, self.settings.time_unit or ""]
        if (unit := self.settings.setup_unit) and not unit_named(unit):
            names.append(unit)
        return {at for name in names for at in self.sheet.named(name)} - self._mapped_to_ours()

    def candidates(self, ours: str, pattern: re.Pattern[str] | None = None) -> list[int]:
        """The columns with the mapped name, or else the free ones with a usual name."""
        if ours in self.mapped:
            return self.sheet.named(self.mapped[ours])
        pattern = pattern or usual_header(self.report.table, ours)
        spoken_for, headers = self._spoken_for(), enumerate(self.sheet.headers)
        return [at for at, header in headers if at not in spoken_for and says(pattern, header)]

    def take(self, ours: str, candidates: Sequence[int] | None = None) -> int | None:
        """The one candidate. Several are a problem, and so is none for a mapped name."""
        found = self.candidates(ours) if candidates is None else candidates
        names = [self.sheet.column(at).name for at in found[:30]]
        if twice := [other for other, at in self.taken.items() if [at] == list(found)]:
            self.object(
                ours,
                f'"{names[0]}" cannot be both the {twice[0]} and the {ours}.',
                [*self.offers(ours), *self.offers(twice[0]), {"item": ""}],
            )
        elif len(found) == 1:
            self.taken[ours] = found[0]
            self.report.note(f'{ours} is read from "{names[0]}".')
            self.report.aspects[f"the column of {ours}"] = f'"{names[0]}"'
            return found[0]
        elif names:
            problem = f"{listed(names)} could each be the {ours}."
            if len(set(names)) == 1:
                problem = f'{len(found)} columns are named "{names[0]}".'
            self.object(ours, problem, self.offers(ours, found))
        elif theirs := self.mapped.get(ours):
            self.object(
                ours,
                f'there is no column "{theirs}", which is given for {ours}. {self._choices()}'
                + did_you_mean(theirs, filter(None, self.sheet.headers)),
                self.offers(ours),
            )
        return None

    def take_item(self) -> int | None:
        """Codes go before names. Columns that name the same things need no choosing between."""
        codes, names = self.candidates("item"), self.candidates("item", ITEM_NAME)
        found = codes or names
        if len(codes) == 1 and "item" not in self.mapped:
            # A line's number within its order, beside the name of what was ordered.
            of_items = [at for at in names if says(NAME_OF_ITEM, self.sheet.headers[at])]
            numbered = of_items and self.sheet.column(codes[0]).mostly(r"^0*\d{1,2}0?$")
            found = codes + [at for at in of_items if numbered and not self._names(codes[0], at)]
        if len(found) > 1 and self._correspond(found):
            headers = self.sheet.headers
            ranks = {at: (key(headers[at]) == "item", says(ITEM_CODE, headers[at])) for at in found}
            found = [max(found, key=ranks.__getitem__)]
        return self.take("item", found)

    def prefer(self, found: list[int], better: Callable[[int], bool]) -> list[int]:
        return [at for at in found if better(at)] or found if len(found) > 1 else found

    def free(self) -> list[int]:
        return self.sheet.others([*self.taken.values(), *self.passed])

    def holds_dates(self, at: int) -> bool:
        grid = self.sheet.grid
        top = Column.of("", grid.cells.column(at)[:50], grid.lines[:50])
        dates = read_dates(top, self.settings.date_format, self.report.aside())
        return bool((dates.known | dates.undecided).any()) or lacks_year(top)

    def offers(self, ours: str, among: Sequence[int] | None = None) -> list[Offer]:
        """These columns as settings for ours; if none are given, those whose cells would suit."""
        if among is None:
            spoken_for = self._spoken_for()
            among = [
                at for at in self.free()[:60] if at not in spoken_for and self._suits(ours, at)
            ]
            among.sort(key=lambda at: self._likeness(ours, at), reverse=True)
        return [{ours: self.sheet.name_for(at)} for at in among[:_MOST_OFFERED]]

    def missing(
        self,
        ours: str,
        advice: str = "",
        also: Sequence[Offer] = (),
        first: Sequence[Offer] | None = None,
    ) -> None:
        """The answers are the `first`, or else the columns that suit; and then those `also`."""
        what = (
            "month in which an order is due"
            if self.report.table in BOOKS and ours == "month"
            else ours
        )
        text = f"no column is known to be the {what}. {self._choices()}{advice}"
        self.object(ours, text, [*(first or self.offers(ours)), *also])

    def object(self, about: str, text: str, offers: Sequence[Offer] = ()) -> None:
        if about not in self._problems:
            line = self.sheet.header_line or None
            self._problems[about] = self.report.finding("columns", text, line, offers=offers)

    def doubt(self, ours: str, pattern: re.Pattern[str]) -> None:
        """Warns of each unread column that may be it, until the settings say which is."""
        if ours in self.mapped:
            return
        as_it_is = {ours: self.sheet.name_for(self.taken[ours]) if ours in self.taken else ""}
        for at in self.free():
            if says(pattern, self.sheet.headers[at]) and self._suits(ours, at):
                text = f'"{self.sheet.column(at).name}" was not read, though it may be the {ours}.'
                self.report.warn("columns", text, offers=[*self.offers(ours, [at]), as_it_is])

    def settle(self) -> None:
        """Refuses the file for all the problems with its columns at once."""
        if self._problems:
            raise InputRefused(self._problems.values())

    def within(self, sheet: Sheet) -> "Matcher":
        """For another view of the same file, whose problems are settled with these."""
        other = Matcher(sheet, self.settings, self.report, _problems=self._problems)
        other.mapped = self.mapped
        return other

    def _spoken_for(self) -> set[int]:
        return self._mapped_to_ours() | self.passed | set(self.taken.values())

    def _mapped_to_ours(self) -> set[int]:
        names = (self.mapped.get(ours, "") for ours in (*column_names(self.report.table), "item"))
        return {at for name in names for at in self.sheet.named(name)}

    def _likeness(self, ours: str, at: int) -> tuple[float, bool]:
        """How much of its header is a usual one of ours, and not of another of the table's."""
        header, table = key(self.sheet.headers[at][:80]), self.report.table

        def share(name: str) -> float:
            found = usual_header(table, name).finditer(header)
            return max((len(each[0]) for each in found), default=0) / max(len(header), 1)

        rivals = (name for name in column_names(table) if name not in (ours, *self.taken, "day"))
        if "hours" in ours and says(_SETUP, header):
            return -1, False
        is_time = "hours" in ours and says(A_TIME, header)
        own = share(ours) or is_time / 4 or -max(map(share, rivals), default=0)
        return own, not is_numeric(self.sheet.column(at))

    def _suits(self, ours: str, at: int) -> bool:
        column, header = self.sheet.column(at), self.sheet.headers[at]
        if column.blank.all() or says(MONEY, header):
            return False
        dated = looks_like_dates(column)
        if ours in _DATES:
            if self.report.table in BOOKS and ours == "month" and says(DAY_OF_ENTRY, header):
                return False
            named = says(usual_header("", "month"), header) or WEEK_WORD.search(plain(header))
            coded = column.mostly(r"^\d{6,8}$|^\d\d\.\d{4}$")
            return dated or coded or bool(named) or (lacks_year(column) and not is_numeric(column))
        if ours == "year":
            return column.mostly(r"^(19|20)\d\d")
        if ours in ("item", "like", "replaces", "family", "resource", "component", "material"):
            is_figure = is_numeric(column) and (
                says(ANY_FIGURE, header) or not column.mostly(r"^\d+$") or not _recurs(column)
            )
            is_kind = says(UNIT_OF_MEASURE, header) or says(MOVEMENT_TYPE, header)
            return not (dated or is_kind or (is_figure and not says(ITEM_CODE, header)))
        dated &= not column.mostly(r"^\d\d?\.\d\d$")  # 1.30 is seldom January 2030
        is_code = says(PLACE, header) or says(NUMBERING, header)
        if "hours" in ours and any(spelt_hours(text) for text in column.texts[:9].to_pylist()):
            return True
        return 2 * holds_number(column).sum() >= (~column.blank).sum() and not (dated or is_code)

    def _choices(self) -> str:
        if not any(self.sheet.headers):
            return "The columns have no names."
        return f"The columns are {listed(filter(None, self.sheet.headers), 30)}."

    def _pairs(self, first: int, second: int) -> int:
        one, other = self.sheet.column(first), self.sheet.column(second)
        return len(np.unique(one.codes.astype(np.int64) * len(other.texts) + other.codes))

    def _names(self, codes: int, names: int) -> bool:
        """Whether a code has one name, but for a few that were renamed."""
        return self._pairs(codes, names) <= 1.5 * len(self.sheet.column(codes).texts)

    def _correspond(self, found: list[int]) -> bool:
        sizes = {len(self.sheet.column(at).texts) for at in found}
        return len(sizes) == 1 and all(self._pairs(found[0], at) in sizes for at in found[1:])


def _recurs(column: Column) -> bool:
    """As codes do, and figures seldom: each is there twice on average, or all are as long."""
    lengths = {len(text) for text in column.texts[:200].to_pylist() if text}
    return 2 * len(column.texts) <= len(column.codes) or (len(lengths) == 1 and min(lengths) > 3)
