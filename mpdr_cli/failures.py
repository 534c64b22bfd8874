"""Expected failures: what the planner is told, and the exit status."""

import re
from dataclasses import replace

from data_contracts.findings import Finding, InputRefused
from mpdr_cli.terminal import complain
from mpdr_ledger.errors import BadQuery, LedgerBusy, LedgerError, LedgerRefused, NotInLedger

DONE, FAILED, WRONG_USAGE, REFUSED, BUSY = range(5)

EXPECTED = (InputRefused, LedgerError, NotInLedger, BadQuery, OSError)


def explain(failure: BaseException) -> int:
    """Print what went wrong, and return the exit status that goes with it."""
    for note in getattr(failure, "__notes__", ()):
        complain(f"warning: {note}", "yellow")
    if isinstance(failure, InputRefused):
        failed = [finding for finding in failure.findings if not finding.passed]
        complain("The input was refused:", "bold red")
        for finding in sorted(failed, key=lambda finding: finding.severity):
            complain(f"  {finding.severity}: {finding.detail}")
        return REFUSED
    complain(str(failure), "red")
    match failure:
        case LedgerBusy():
            return BUSY
        case LedgerRefused():
            return REFUSED
        case BadQuery() | NotInLedger():
            return WRONG_USAGE
    return FAILED


def with_option(finding: Finding) -> Finding:
    """For `read` and `init`, which have no plant.toml: the option that stands for the setting."""
    named = re.search(r'(\w+) = ("[^"]*")(?: or "[^"]*")* under \[files', finding.detail)
    if not named or named[1] == "overlap":
        return finding
    is_option = named[1] in ("sheet", "encoding", "date_format", "decimal")
    option = f"--{named[1].replace('_', '-')} " if is_option else f"--column {named[1]}="
    return replace(finding, detail=f"{finding.detail} On this command, that is {option}{named[2]}.")
