"""A run's summary and checks, as Prefect's UI shows them."""

from collections.abc import Iterable

from prefect import get_run_logger
from prefect.artifacts import create_markdown_artifact

from data_contracts.findings import Finding
from mpdr_ledger.reporting.audit import Rows
from mpdr_report.markdown import summary_markdown, table_markdown
from mpdr_report.summary import Summary


def publish_summary(summary: Summary) -> None:
    _publish("plan-summary", "What to do next month, and at what cost", summary_markdown(summary))


def publish_checks(findings: Iterable[Finding]) -> None:
    worst_first = sorted(findings, key=lambda finding: (finding.passed, finding.severity))
    rows = [("passed" if f.passed else f.severity, f.table, f.check, f.detail) for f in worst_first]
    table = Rows(("Result", "Table", "Check", "Detail"), list(rows))
    _publish("data-checks", "The checks of the data and of the plan", table_markdown(table))


def _publish(key: str, description: str, markdown: str) -> None:
    try:
        create_markdown_artifact(markdown, key, description)
    except Exception as cause:  # the ledger is the record; an artifact is a courtesy
        get_run_logger().warning("The artifact %s could not be published: %s", key, cause)
