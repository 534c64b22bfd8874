"""What if: up to three plans beside the one in force. The page's address is all that keeps them."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated
from urllib.parse import parse_qsl, urlencode

from fastapi import APIRouter, Form, Query, Request
from fastapi.exceptions import RequestValidationError
from fastapi.responses import Response
from pydantic import ValidationError

from data_contracts.findings import InputRefused
from flows import Outcome, shock_replan
from mpdr_desk.differences import SideBySide, stored_months
from mpdr_desk.pages import Folder, Name, Reason, page, sentences
from mpdr_desk.previews import Tried, tried
from mpdr_desk.progress import with_progress
from mpdr_desk.scenarios import Choices, Scenario
from mpdr_ledger import audit
from mpdr_ledger.connection import exists, reading

LETTERS = "ABC"

router = APIRouter()


@dataclass(frozen=True)
class Kept:
    """`query` is the scenario as part of an address."""

    query: str
    lines: list[str]
    found: Tried
    is_temporary: bool


@router.get("/what-if")
def what_if(
    request: Request, folder: Folder, keep: Annotated[list[str] | None, Query()] = None
) -> Response:
    """The scenarios to `keep`, and then the form's own if it was sent."""
    if not exists(folder):
        return page(request, "what_if.html", basis=None)
    with reading(folder) as db:
        basis, in_force = audit.plan_to_shock(db), audit.plan_in_force(db)
        shown = in_force or basis
        plans = {"In force" if in_force else f"Run {shown.run_id}": stored_months(db, shown.run_id)}
        months, choices = stored_months(db, basis.run_id), Choices.of(db, basis)
    asked = _scenario(request.url.query)
    scenarios = [*map(_scenario, keep or ()), *[asked] * ("way" in request.query_params)]

    kept, problems = [], []
    for scenario in list(dict.fromkeys(scenarios))[: len(LETTERS) + 1]:
        try:
            kept.append(_kept(folder, scenario, choices))
        except InputRefused as refusal:
            problems += sentences(refusal)
    lettered = dict(zip(LETTERS, kept[-len(LETTERS) :], strict=False))
    plans |= {letter: each.found.months for letter, each in lettered.items()}
    compared, said = SideBySide(plans, basis.setting("currency")), [x.found.warnings for x in kept]
    return page(
        request,
        "what_if.html",
        compared.charts if kept else (),
        basis=basis,
        months=list(months),
        choices=choices,
        form=asked if problems else Scenario(),
        problems=problems,
        kept=lettered,
        compared=compared,
        yardstick=shown,
        of_all=[line for line in said[0] if all(line in each for each in said)] if said else [],
    )


@router.post("/what-if/adopt")
def adopt(
    request: Request,
    folder: Folder,
    scenario: Annotated[str, Form()],
    previewed: Annotated[str, Form(min_length=1)],
    name: Name,
    reason: Reason,
) -> Response:
    with reading(folder) as db:
        choices = Choices.of(db, audit.plan_to_shock(db))
    chosen = _scenario(scenario)
    wanted, overrides = chosen.declaration(reason), chosen.overrides(choices)

    def flow() -> Outcome:
        return shock_replan(
            folder,
            wanted.change,
            wanted.months,
            reason,
            list(wanted.items),
            wanted.first_month,
            wanted.unfreeze,
            cancel=wanted.cancel,
            overrides=overrides,
            families=list(wanted.families),
            previewed=previewed,
        )

    return with_progress(request, folder, name, flow)


def _scenario(query: str) -> Scenario:
    try:
        return Scenario.model_validate(dict(parse_qsl(query)))
    except ValidationError as invalid:
        raise RequestValidationError(invalid.errors()) from None


def _kept(folder: Path, scenario: Scenario, choices: Choices) -> Kept:
    lines, overrides = scenario.in_words(choices), scenario.overrides(choices)
    found = tried(folder, scenario.declaration("what-if"), overrides)
    query = urlencode(scenario.model_dump(exclude_defaults=True))
    return Kept(query, lines, found, is_temporary=bool(overrides))
