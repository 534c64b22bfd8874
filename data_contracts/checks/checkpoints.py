"""Running Great Expectations suites as Checkpoints, and wording what they find for a planner."""

import threading
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Any

import great_expectations as gx
import pandas as pd
from great_expectations.core import ExpectationSuiteValidationResult, ExpectationValidationResult
from great_expectations.data_context.types.base import (
    DataContextConfig,
    InMemoryStoreBackendDefaults,
    ProgressBarsConfig,
)
from great_expectations.expectations import Expectation
from great_expectations.render.renderer import ValidationResultsPageRenderer
from great_expectations.render.view import DefaultJinjaPageView

from data_contracts.findings import Finding, Severity, error

MOST_ERRORS, MOST_WARNINGS = 25, 3
ROWS_WITHOUT_VALUES = {
    "result_format": "COMPLETE",
    "exclude_unexpected_values": True,  # Data Docs would show a user's text unescaped
    "return_unexpected_index_query": False,
}
_ONE_CONTEXT = threading.Lock()
"""Great Expectations keeps one context for the whole process, so threads take turns."""


@dataclass(frozen=True)
class Check:
    """An expectation, and what to `say` of each unexpected row.

    `rows_to_name` may give other rows in their place. The expectation's description goes into the
    Data Docs as HTML, so it holds no text of a user's.
    """

    name: str
    expectation: Expectation
    say: Callable[[Any], str]
    rows_to_name: Callable[[pd.DataFrame], pd.DataFrame] = lambda unexpected: unexpected


@dataclass(frozen=True)
class Suite:
    """The checks of one `frame`, which comes from that `table`."""

    name: str
    table: str
    frame: pd.DataFrame
    checks: Sequence[Check]


class Checkpoints:
    """Runs suites, and keeps their `results` for the Data Docs.

    A Checkpoint gives the same DataFrame to all that it runs, so each suite has one of its own.
    """

    def __init__(self) -> None:
        self.results: list[ExpectationSuiteValidationResult] = []

    def run(self, suites: Iterable[Suite]) -> list[Finding]:
        config = DataContextConfig(
            store_backend_defaults=InMemoryStoreBackendDefaults(init_temp_docs_sites=False),
            progress_bars=ProgressBarsConfig(globally=False),
            analytics_enabled=False,
        )
        findings = []
        with _ONE_CONTEXT:
            context = gx.get_context(project_config=config, mode="ephemeral")
            asset = context.data_sources.add_pandas("plant").add_dataframe_asset("table")
            batch = asset.add_batch_definition_whole_dataframe("whole")
            for suite in suites:
                if suite.frame.empty:
                    continue
                frame = suite.frame.reset_index(drop=True)
                expectations = gx.ExpectationSuite(
                    suite.name, [x.expectation for x in suite.checks]
                )
                definition = gx.ValidationDefinition(
                    name=suite.name, data=batch, suite=context.suites.add(expectations)
                )
                checkpoint = gx.Checkpoint(
                    name=suite.name,
                    validation_definitions=[context.validation_definitions.add(definition)],
                    result_format=ROWS_WITHOUT_VALUES,
                )
                (result,) = checkpoint.run({"dataframe": frame}).run_results.values()
                self.results.append(result)
                # They come back in any order.
                outcomes = {x["expectation_config"].description: x for x in result.results}
                for check in suite.checks:
                    outcome = outcomes[check.expectation.description]
                    findings += _findings(suite.table, frame, check, outcome)
        return findings

    def data_docs(self, findings: Iterable[Finding]) -> str:
        """One page of HTML: the messages of the `findings`, then the results of each suite."""
        renderer = ValidationResultsPageRenderer()
        view = DefaultJinjaPageView(custom_views_directory=Path(__file__).parent)
        document = {
            "made": datetime.now().astimezone(),
            "faults": [finding for finding in findings if not finding.passed],
            "suites": [(result, renderer.render(result).to_json_dict()) for result in self.results],
        }
        return str(view.env.get_template("data_docs.j2").render(document))


def place(row: Any) -> str:
    return f"{row.file}, line {row.line}"


def whose(row: Any) -> str:
    return f' of "{row.item}"' if row.item else ""


def _findings(
    table: str, frame: pd.DataFrame, check: Check, outcome: ExpectationValidationResult
) -> list[Finding]:
    severity: Severity = "warning" if check.expectation.severity == "warning" else "error"
    if outcome.success:
        return [Finding(table, check.name, severity, "", passed=True)]
    rows = check.rows_to_name(frame.loc[outcome.result.get("unexpected_index_list", [])])
    if rows.empty:  # the expectation itself has raised
        return [error(table, check.name, f"{table} fails the check: {check.name}.")]
    shown = rows.head(MOST_ERRORS) if severity == "error" else rows.tail(MOST_WARNINGS)
    details = list(dict.fromkeys(map(check.say, shown.itertuples())))
    if len(rows) > len(shown) and len(details) > 1:
        details[-1] += f" ({len(rows) - len(shown):,} more like this.)"
    return [Finding(table, check.name, severity, detail) for detail in details]
