"""What reading one file has to tell the planner."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from copy import copy
from dataclasses import dataclass, field, replace
from typing import TypeAlias

import numpy as np

from data_contracts.findings import Finding, InputRefused, Severity
from data_contracts.reading.cells import Column, Integers, Mask
from mpdr_core.wording import counted, joined

Offer: TypeAlias = Mapping[str, object]
"""Settings that might resolve a finding. Only those that prove to are shown: see advice.py."""

ADD_UP: Offer = {"overlap": "add"}
CODE_PAGES = ("cp1252", "cp949", "cp1250", "gb18030", "cp932", "cp1251")
_MOST_REPEATS = 5


def choices(key: str, values: Iterable[object]) -> list[Offer]:
    return [{key: value} for value in values]


@dataclass
class Report:
    """Collects findings, each led by its place in the file, and what was understood.

    `aspects` are the parts of that which should stay the same from one export to the next.
    `is_answer` says that this is no file, but the answer to a query.
    """

    table: str
    file: str
    sheet: str | None = None
    unit: str = "line"
    guessed_encoding: str | None = None
    counts_from_1904: bool = False
    is_answer: bool = False
    findings: list[Finding] = field(default_factory=list)
    understood: list[str] = field(default_factory=list)
    aspects: dict[str, str] = field(default_factory=dict)
    families: dict[str, str] = field(default_factory=dict)
    units: dict[str, tuple[str, int]] = field(default_factory=dict)
    offers: dict[Finding, Sequence[Offer]] = field(default_factory=dict)

    def finding(
        self,
        check: str,
        text: str,
        line: int | None = None,
        severity: Severity = "error",
        offers: Sequence[Offer] = (),
    ) -> Finding:
        place = self.file
        if self.sheet is not None:
            place += f', sheet "{self.sheet}"'
        if line is not None:
            place += f", {self.unit} {line}"
        found = Finding(self.table, check, severity, f"{place}: {text}")
        if offers:
            self.offers[found] = offers
        return found

    def error(
        self, check: str, text: str, line: int | None = None, offers: Sequence[Offer] = ()
    ) -> None:
        self.findings.append(self.finding(check, text, line, offers=offers))

    def warn(
        self, check: str, text: str, line: int | None = None, offers: Sequence[Offer] = ()
    ) -> None:
        self.findings.append(self.finding(check, text, line, "warning", offers))

    def refusal(
        self, check: str, text: str, line: int | None = None, offers: Sequence[Offer] = ()
    ) -> InputRefused:
        """To be raised for a problem that leaves nothing more to read."""
        return InputRefused([self.finding(check, text, line, offers=offers)])

    def each(
        self,
        check: str,
        lines: Integers,
        faulty: Mask,
        describe: Callable[[int], str],
        severity: Severity = "error",
        offers: Sequence[Offer] = (),
    ) -> None:
        """One finding for each of the first faulty positions, and one that counts the rest."""
        positions = np.flatnonzero(faulty)
        positions = positions[np.argsort(lines[positions], kind="stable")]
        told = [
            self.finding(check, describe(int(at)), int(lines[at]), severity)
            for at in positions[:_MOST_REPEATS]
        ]
        if len(rest := positions[_MOST_REPEATS:]):
            text = f"and {len(rest):,} more like this, from {self.unit} {lines[rest[0]]} on."
            told.append(self.finding(check, text, severity=severity))
        if told and offers:
            self.offers[told[-1]] = offers
        self.findings.extend(dict.fromkeys(told))

    def cells(
        self, check: str, column: Column, faulty: Mask, problem: str, offers: Sequence[Offer] = ()
    ) -> None:
        """Errors that quote the column's name and each faulty value."""
        self.each(
            check, column.lines, faulty, lambda at: f"{column.quoted(at)}, {problem}", offers=offers
        )

    def note(self, sentence: str) -> None:
        if sentence not in self.understood:
            self.understood.append(sentence)

    def left_out(self, what: str, lines: Integers) -> None:
        if len(lines):
            self.note(f"Left out {what}: {self.lines(lines)}.")

    def lines(self, lines: Integers) -> str:
        """``lines 4, 9 and 12``."""
        distinct = np.unique(lines)
        parts = [str(line) for line in distinct[:_MOST_REPEATS]]
        if len(distinct) > _MOST_REPEATS:
            parts.append(counted(len(distinct) - _MOST_REPEATS, "more", "more"))
        return f"{self.unit}{'s' if len(distinct) > 1 else ''} {joined(parts)}"

    def require_within(self, size: int, limit: int, unit: str) -> None:
        if size > limit:
            raise self.refusal(
                "size",
                f"it has {size:,} {unit}, and at most {limit:,} can be read. "
                "Export fewer columns, or one file for each year.",
            )

    def check_names(self, names: Column, among: Mask) -> None:
        """Refuses codes that a spreadsheet has rounded, and warns if the encoding bears on them."""
        self.cells(
            "item",
            names,
            among & names.matches(r"^\d([.,]\d+)?E\+\d\d$"),
            "which is a long code that a spreadsheet has rounded, so items can no longer be told "
            "apart. Export it again, and do not save it from Excel.",
        )
        if self.guessed_encoding and (accented := names.matches(r"[^\x00-\x7f]")).any():
            at = int(accented.argmax())
            self.warn(
                "encoding",
                f"{names.quoted(at)} if the encoding is {self.guessed_encoding}, which is a guess. "
                "Confirm or correct it.",
                int(names.lines[at]),
                choices("encoding", [self.guessed_encoding, *CODE_PAGES]),
            )

    def copy(self) -> "Report":
        return Report(**{name: copy(value) for name, value in vars(self).items()})

    def aside(self) -> "Report":
        """A report for a trial reading, whose findings are not passed on."""
        return replace(self, findings=[], understood=[], aspects={}, offers={})
