"""Decides which of a file's columns stands for each of ours."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np

from data_contracts.findings import Finding, InputRefused
from data_contracts.reading.layouts.header import Sheet
from data_contracts.reading.report import Report
from data_contracts.reading.usual_headers import ITEM_CODE, ITEM_NAME, usual_header
from data_contracts.reading.words import key, plain, says
from mpdr_core.wording import did_you_mean, listed


@dataclass
class Matcher:
    """Hands out each column once. A name that is mapped to "" is one that the file lacks."""

    sheet: Sheet
    mapped: dict[str, str]
    report: Report
    taken: dict[str, int] = field(default_factory=dict)
    _problems: dict[str, Finding] = field(default_factory=dict)

    def candidates(self, ours: str, pattern: re.Pattern[str] | None = None) -> list[int]:
        """The columns with the mapped name, or else the free ones with a usual name."""
        if ours in self.mapped:
            return self._named(self.mapped[ours])
        pattern = pattern or usual_header(self.report.table, ours)
        spoken_for = {at for theirs in self.mapped.values() for at in self._named(theirs)}
        spoken_for |= set(self.taken.values())
        headers = enumerate(self.sheet.headers)
        return [at for at, header in headers if at not in spoken_for and says(pattern, header)]

    def take(self, ours: str, candidates: Sequence[int] | None = None) -> int | None:
        """The one candidate. Several are a problem, and so is none for a mapped name."""
        found = self.candidates(ours) if candidates is None else candidates
        names = [self.sheet.column(at).name for at in found]
        if len(found) == 1:
            self.taken[ours] = found[0]
            self.report.note(f'{ours} is read from "{names[0]}".')
            return found[0]
        if len(set(names)) > 1:
            self.object(
                ours,
                f"{listed(names)} could each be the {ours}. "
                f"Name one, as in {self.report.setting(ours, names[0])}.",
            )
        elif names:
            self.object(ours, f'{len(names)} columns are named "{names[0]}". Rename all but one.')
        elif theirs := self.mapped.get(ours):
            self.object(
                ours,
                f'there is no column "{theirs}", which is given for {ours}. {self._choices()}'
                + did_you_mean(theirs, filter(None, self.sheet.headers)),
            )
        return None

    def take_item(self) -> int | None:
        """Codes go before names. Columns that name the same things need no choosing between."""
        found = self.candidates("item") or self.candidates("item", ITEM_NAME)
        if len(found) > 1 and self._correspond(found):
            headers = self.sheet.headers
            found = [
                max(
                    found, key=lambda at: (key(headers[at]) == "item", says(ITEM_CODE, headers[at]))
                )
            ]
        return self.take("item", found)

    def prefer(self, found: list[int], better: Callable[[int], bool]) -> list[int]:
        return [at for at in found if better(at)] or found if len(found) > 1 else found

    def free(self) -> list[int]:
        return self.sheet.others(list(self.taken.values()))

    def missing(self, ours: str, advice: str = "", example: str = "its name") -> None:
        if ours == "month":
            advice += " If the file has no dates, add a column with each line's month."
        self.object(
            ours,
            f"no column is known to be the {ours}. {self._choices()} "
            f"Name it, as in {self.report.setting(ours, example)}.{advice}",
        )

    def object(self, about: str, text: str) -> None:
        problem = self.report.finding("columns", text, self.sheet.header_line or None)
        self._problems.setdefault(about, problem)

    def settle(self) -> None:
        """Refuses the file for all the problems with its columns at once."""
        if self._problems:
            raise InputRefused(self._problems.values())

    def _named(self, theirs: str) -> list[int]:
        spellings: list[Callable[[str], str]] = [str.strip, plain, key]
        for spelled in spellings if theirs else ():
            headers = enumerate(self.sheet.headers)
            if found := [
                at for at, header in headers if header and spelled(header) == spelled(theirs)
            ]:
                return found
        return []

    def _choices(self) -> str:
        return f"The columns are {listed(filter(None, self.sheet.headers), 30)}."

    def _correspond(self, found: list[int]) -> bool:
        first, *rest = (self.sheet.column(at) for at in found)
        return all(
            len(first.texts)
            == len(other.texts)
            == len(np.unique(first.codes.astype(np.int64) * len(other.texts) + other.codes))
            for other in rest
        )
