"""The summary, the HTML report and the workbook, made from the ledger alone."""

from mpdr_report.files import write_reports

__all__ = ["write_reports"]
