"""Made-up files in the shapes that ERPs write, each with its right answer, through the command."""

import json
from pathlib import Path

import pytest
from typer.testing import CliRunner

from data_contracts import InputRefused
from mpdr_cli.app import app
from mpdr_cli.reading_options import as_options

FOLDER = Path(__file__).with_name("hard_exports")
EXPECTED = json.loads((FOLDER / "expected.json").read_text("utf-8"))


def read(name, options=()):
    """The records, or the refusal."""
    case = EXPECTED[name]
    asked = ["--table", case["table"], "--format", "json", *case.get("always", ()), *options]
    result = CliRunner().invoke(app, ["read", str(FOLDER / name), *asked])
    if isinstance(result.exception, InputRefused):
        return result.exception
    assert result.exit_code == 0, result.output
    return json.loads(result.stdout)


def is_right(name, records):
    case = EXPECTED[name]
    if "figures" in case:
        return all([r[f] for r in records] == values for f, values in case["figures"].items())
    return sorted([r["month"], r.get("item", ""), r["quantity"]] for r in records) == sorted(
        case["rows"]
    )


@pytest.mark.parametrize("name", EXPECTED)
def test_it_is_read_rightly_or_refused_by_its_cause(name):
    case = EXPECTED[name]
    outcome = read(name, case.get("options", ()))
    if "refusal_names" in case:
        assert isinstance(outcome, InputRefused)
        assert case["refusal_names"] in str(outcome)
    else:
        assert not isinstance(outcome, InputRefused), outcome
        assert is_right(name, outcome)


@pytest.mark.parametrize("name", [name for name, case in EXPECTED.items() if "options" in case])
def test_without_its_options_it_is_right_or_the_advice_leads_there(name):
    outcome = read(name)
    if isinstance(outcome, InputRefused):
        ways = [way.settings for finding in outcome.findings for way in finding.advice]
        followed = [read(name, list(as_options(way))) for way in ways]
        assert not any(isinstance(each, InputRefused) for each in followed)
        assert any(is_right(name, each) for each in followed[:3]), outcome
    else:
        assert is_right(name, outcome)
