"""What checking the input found, and the refusal that errors lead to."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Literal

Severity = Literal["error", "warning"]

NO_PROPOSAL = "no proposal is open"
CORRECTS_OR_FOLLOWS = "corrects or follows"
ABSENT_STOCK = "absent from the count"
FILES_AGREE = "files agree"
KNOWN_ITEMS = "known items"
REACHABLE = "can be reached"
READABLE = "readable"
RECORDS = "records"
"""In place of a table, for a check on them all. If one fails, the records look implausible."""
LIKELIEST = 3
"""So many of a finding's ways are put forward, and the others after them."""


@dataclass(frozen=True)
class Advice:
    """Keys of ``[files.TABLE]`` that may resolve a finding, and a sample of what they gave."""

    settings: Mapping[str, object]
    sample: str


@dataclass(frozen=True)
class Finding:
    """The outcome of one check.

    Args:
        table: What was checked: a table like "sales", or "settings", "inbox" or "request".
        check: The check's name, as in the ledger's `checks` view.
        severity: An "error" that has not `passed` refuses the input; a "warning" does not.
        detail: For a failure: where, what, and what to do.
        advice: Settings with which the file could be read.
        asked: The detail without that advice, if it has any.
    """

    table: str
    check: str
    severity: Severity
    detail: str
    passed: bool = False
    advice: tuple[Advice, ...] = field(default=(), compare=False)
    asked: str = field(default="", compare=False)

    @property
    def question(self) -> str:
        """The detail without the advice that ends it."""
        return self.asked or self.detail

    @property
    def refuses(self) -> bool:
        return self.severity == "error" and not self.passed


class InputRefused(Exception):
    """The input cannot be planned on. `findings` holds every problem, not just the first.

    `data_docs` is a page of HTML, if it was the validation that refused.
    """

    data_docs = ""

    def __init__(self, findings: Iterable[Finding]) -> None:
        self.findings = tuple(findings)
        super().__init__(self.findings)

    def __str__(self) -> str:
        return "\n".join(dict.fromkeys(f.detail for f in self.findings if f.refuses))


class FilesLate(InputRefused):
    """Nothing is wrong with the input, except that the month that is due has not arrived.

    Or a database cannot be reached.
    """


def error(table: str, check: str, detail: str) -> Finding:
    return Finding(table, check, "error", detail)


def warning(table: str, check: str, detail: str) -> Finding:
    return Finding(table, check, "warning", detail)


def refuse_errors(findings: Iterable[Finding]) -> None:
    findings = tuple(findings)
    if any(finding.refuses for finding in findings):
        raise InputRefused(findings)
