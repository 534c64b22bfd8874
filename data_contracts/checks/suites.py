"""Running Great Expectations suites, and putting what they find in a planner's words."""

import threading
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import great_expectations as gx
import great_expectations.expectations as expect
import pandas as pd
from great_expectations.data_context.types.base import (
    DataContextConfig,
    InMemoryStoreBackendDefaults,
    ProgressBarsConfig,
)

from data_contracts.findings import Finding, Severity

__all__ = ["Check", "Suite", "expect", "run_suites"]

MOST_ERRORS, MOST_WARNINGS = 25, 3
_ONE_CONTEXT = threading.Lock()
"""Great Expectations keeps one context for the whole process, so threads take turns."""


@dataclass(frozen=True)
class Check:
    """An expectation, and the sentence for a row that fails it."""

    name: str
    expectation: Any
    say: Callable[[Any], str]
    severity: Severity = "error"


@dataclass(frozen=True)
class Suite:
    table: str
    frame: pd.DataFrame
    checks: Sequence[Check]


def run_suites(suites: Sequence[Suite]) -> list[Finding]:
    with _ONE_CONTEXT:
        return _run(suites)


def _run(suites: Sequence[Suite]) -> list[Finding]:
    config = DataContextConfig(
        store_backend_defaults=InMemoryStoreBackendDefaults(init_temp_docs_sites=False),
        progress_bars=ProgressBarsConfig(globally=False),
        analytics_enabled=False,
    )
    context = gx.get_context(project_config=config, mode="ephemeral")
    asset = context.data_sources.add_pandas("plant").add_dataframe_asset("table")
    whole = asset.add_batch_definition_whole_dataframe("whole")
    findings = []
    for suite in suites:
        if suite.frame.empty:
            continue
        frame = suite.frame.reset_index(drop=True)
        for number, check in enumerate(suite.checks):
            check.expectation.meta = {"check": number}  # results come back in any order
        expectations = gx.ExpectationSuite(suite.table, [c.expectation for c in suite.checks])
        batch = whole.get_batch({"dataframe": frame})
        results = batch.validate(expectations, result_format="COMPLETE").results
        by_number = {result["expectation_config"].meta["check"]: result for result in results}
        for number, check in enumerate(suite.checks):
            findings += _findings(suite.table, frame, check, by_number[number])
    return findings


def _findings(table: str, frame: pd.DataFrame, check: Check, outcome: Any) -> list[Finding]:
    if outcome.success:
        return [Finding(table, check.name, check.severity, "", passed=True)]
    failed = outcome.result.get("unexpected_index_list")
    if not failed:
        return [Finding(table, check.name, "error", f"{table} fails the check: {check.name}.")]
    shown = failed[:MOST_ERRORS] if check.severity == "error" else failed[-MOST_WARNINGS:]
    details = list(dict.fromkeys(map(check.say, frame.loc[shown].itertuples())))
    if len(failed) > len(shown) and len(details) > 1:
        details[-1] += f" ({len(failed) - len(shown):,} more like this.)"
    return [Finding(table, check.name, check.severity, d) for d in details]
