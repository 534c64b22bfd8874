"""The DuckDB ledger: every fact, run and decision. All SQL is here."""

from mpdr_ledger.errors import BadQuery, LedgerBusy, LedgerError, LedgerRefused, NotInLedger
from mpdr_ledger.reporting.audit import Rows, query

__all__ = ["BadQuery", "LedgerBusy", "LedgerError", "LedgerRefused", "NotInLedger", "Rows", "query"]
