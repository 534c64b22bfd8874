"""The DuckDB ledger: every fact, run and decision. All SQL is here."""

from mpdr_ledger.audit import Rows, query
from mpdr_ledger.errors import BadQuery, LedgerBusy, LedgerError, LedgerRefused, NotInLedger

__all__ = ["BadQuery", "LedgerBusy", "LedgerError", "LedgerRefused", "NotInLedger", "Rows", "query"]
