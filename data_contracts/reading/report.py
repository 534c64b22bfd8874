"""What reading one file has to tell the planner."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from data_contracts.findings import Finding, InputRefused, Severity
from data_contracts.reading.cells import Column, Integers, Mask
from mpdr_core.wording import counted, joined

_MOST_REPEATS = 5


@dataclass
class Report:
    """Collects findings, each led by its place in the file, and what was understood."""

    table: str
    file: str
    sheet: str | None = None
    unit: str = "line"
    guessed_encoding: str | None = None
    findings: list[Finding] = field(default_factory=list)
    understood: list[str] = field(default_factory=list)

    def finding(
        self, check: str, text: str, line: int | None = None, severity: Severity = "error"
    ) -> Finding:
        place = self.file
        if self.sheet is not None:
            place += f', sheet "{self.sheet}"'
        if line is not None:
            place += f", {self.unit} {line}"
        return Finding(self.table, check, severity, f"{place}: {text}")

    def error(self, check: str, text: str, line: int | None = None) -> None:
        self.findings.append(self.finding(check, text, line))

    def warn(self, check: str, text: str, line: int | None = None) -> None:
        self.findings.append(self.finding(check, text, line, "warning"))

    def refusal(self, check: str, text: str, line: int | None = None) -> InputRefused:
        """To be raised for a problem that leaves nothing more to read."""
        return InputRefused([self.finding(check, text, line)])

    def each(
        self,
        check: str,
        lines: Integers,
        faulty: Mask,
        describe: Callable[[int], str],
        severity: Severity = "error",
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
        self.findings.extend(dict.fromkeys(told))

    def cells(self, check: str, column: Column, faulty: Mask, problem: str) -> None:
        """Errors that quote the column's name and each faulty value."""
        self.each(check, column.lines, faulty, lambda at: f"{column.quoted(at)}, {problem}")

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

    def setting(self, key: str, *values: str) -> str:
        """``decimal = "." or "," under [files.sales] in plant.toml``."""
        choices = " or ".join(f'"{value}"' for value in values)
        return f"{key} = {choices} under [files.{self.table}] in plant.toml"

    def require_within(self, size: int, limit: int, unit: str) -> None:
        if size > limit:
            raise self.refusal(
                "size",
                f"it has {size:,} {unit}, and at most {limit:,} can be read. "
                "Export fewer columns, or one file for each year.",
            )

    def doubt_spelling(self, names: Column) -> None:
        """Warns if a guess at the encoding bears on these names."""
        if self.guessed_encoding and (accented := names.matches(r"[^\x00-\x7f]")).any():
            at = int(accented.argmax())
            self.warn(
                "encoding",
                f"{names.quoted(at)} if the encoding is {self.guessed_encoding}, which is a guess. "
                f"Confirm or correct it with {self.setting('encoding', self.guessed_encoding)}.",
                int(names.lines[at]),
            )

    def aside(self) -> "Report":
        """A report for a trial reading, whose findings are not passed on."""
        return Report(self.table, self.file, self.sheet, self.unit)
