"""What can keep the ledger from answering."""


class LedgerError(Exception):
    """The ledger could not be read or written. Nothing in it has changed."""


class LedgerBusy(LedgerError):
    """Another program held the ledger, or another run the plant, for longer than we wait."""


class LedgerRefused(LedgerError):
    """The file is damaged, is no ledger, or comes from a newer version."""


class MachineFault(LedgerError):
    """The machine lacks memory or disk space, or its clock is wrong. The ledger is sound."""


class NotInLedger(LookupError):
    """The ledger, the run or the shock that was asked for does not exist."""


class GivenAlready(NotInLedger):
    """The proposal has had this very verdict."""


class BadQuery(ValueError):
    """The SQL is faulty, or tries to do more than read the ledger."""
