"""What if: up to three plans beside the one in force. The page's address is all that keeps them."""

from dataclasses import dataclass
from functools import partial
from typing import Annotated
from urllib.parse import parse_qsl, urlencode

from fastapi import APIRouter, Form, Query, Request
from fastapi.exceptions import RequestValidationError
from fastapi.responses import Response
from pydantic import ValidationError

from data_contracts.findings import InputRefused
from flows import Outcome, shock_replan
from mpdr_core.typed_numbers import as_typed, exactly
from mpdr_desk.differences import SideBySide, stored_finances, stored_months
from mpdr_desk.pages import Folder, Name, Reason, Text, page, sentences
from mpdr_desk.previews import Tried, tried
from mpdr_desk.progress import with_progress
from mpdr_desk.scenarios import USUAL_MONTHS, Choices, Scenario, refuse_ambiguous_amounts
from mpdr_ledger.reporting import audit
from mpdr_ledger.reporting.meeting import descriptions
from mpdr_ledger.storage.connection import exists, reading
from mpdr_report.phrases import described, named
from tasks.previews import done_already

LETTERS = "ABC"

router = APIRouter()


@dataclass(frozen=True)
class Kept:
    """`query` is the scenario as part of an address."""

    query: str
    lines: list[str]
    found: Tried
    is_lasting: bool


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
        finances, words = stored_finances(db, shown), descriptions(db, basis.run_id)
    typed = {name: x for name, x in request.query_params.items() if name != "keep"}
    asked, kept, problems, done = _scenario(typed), [], [], []
    scenarios = [_scenario(dict(parse_qsl(each))) for each in keep or ()]
    try:
        refuse_ambiguous_amounts(typed)
        scenarios += [asked] * bool(typed)
    except InputRefused as refusal:
        problems += sentences(refusal)

    for scenario in list(dict.fromkeys(scenarios))[-len(LETTERS) - 1 :]:
        try:
            wanted, lines = scenario.declaration(choices, "what-if"), scenario.in_words(choices)
            if said := done_already(folder, wanted):
                done.append(" ".join([*lines, said]))
            else:
                query = urlencode(scenario.model_dump(exclude_defaults=True))
                kept.append(Kept(query, lines, tried(folder, wanted), bool(wanted.adjustments)))
        except InputRefused as refusal:
            problems += sentences(refusal)
    lettered = dict(zip(LETTERS, kept[-len(LETTERS) :], strict=False))
    plans |= {letter: each.found.months for letter, each in lettered.items()}
    in_money = [finances, *(each.found.finances for each in lettered.values())]
    compared = SideBySide(plans, basis.setting("currency"), in_money)
    warned = {x: [described(y, words) for y in z.found.warnings] for x, z in lettered.items()}
    return page(
        request,
        "what_if.html",
        compared.charts if kept else (),
        basis=basis,
        months=list(months),
        choices=choices,
        named=partial(named, descriptions=words),
        described=partial(described, descriptions=words),
        form=asked if problems else Scenario(),
        problems=problems,
        done=done,
        usual_months=USUAL_MONTHS,
        as_typed=as_typed,
        exactly=exactly,
        kept=lettered,
        compared=compared,
        yardstick=shown,
        warned=warned,
        of_all=[x for x in warned.get("A", ()) if all(x in each for each in warned.values())],
    )


@router.post("/what-if/adopt")
def adopt(
    request: Request,
    folder: Folder,
    scenario: Text,
    previewed: Annotated[str, Form(min_length=1)],
    name: Name,
    reason: Reason,
) -> Response:
    with reading(folder) as db:
        choices = Choices.of(db, audit.plan_to_shock(db))
    wanted = _scenario(dict(parse_qsl(scenario))).declaration(choices, reason)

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
            families=list(wanted.families),
            previewed=previewed,
            adjustments=list(wanted.adjustments),
        )

    return with_progress(request, folder, name, flow, adopts=True)


def _scenario(fields: dict[str, str]) -> Scenario:
    try:
        return Scenario.model_validate(fields)
    except ValidationError as invalid:
        raise RequestValidationError(invalid.errors()) from None
