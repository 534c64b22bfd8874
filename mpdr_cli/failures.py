"""Expected failures: what the planner is told, and the exit status."""

from data_contracts.findings import InputRefused
from mpdr_cli.terminal import complain, warn
from mpdr_ledger.errors import BadQuery, LedgerBusy, LedgerError, LedgerRefused, NotInLedger

DONE, FAILED, WRONG_USAGE, REFUSED, BUSY = range(5)

EXPECTED = (InputRefused, LedgerError, NotInLedger, BadQuery, OSError)


def explain(failure: BaseException) -> int:
    """Print what went wrong, and return the exit status that goes with it."""
    warn(*getattr(failure, "__notes__", ()))
    if isinstance(failure, InputRefused):
        failed = [finding for finding in failure.findings if not finding.passed]
        complain("The input was refused:", "bold red")
        failed.sort(key=lambda finding: finding.severity)
        for line in dict.fromkeys(f"  {f.severity}: {f.detail}" for f in failed):
            complain(line)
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
