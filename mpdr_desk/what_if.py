"""What if: up to three plans beside the one in force, which the page's address holds."""

from dataclasses import dataclass, field
from functools import partial
from itertools import chain
from pathlib import Path
from typing import Annotated
from urllib.parse import urlencode

from fastapi import APIRouter, Form, Query, Request
from fastapi.responses import Response

from data_contracts.findings import InputRefused
from flows import Outcome, shock_replan
from mpdr_core.model.problem import Unplannable
from mpdr_core.typed_numbers import as_typed, exactly
from mpdr_desk import tries
from mpdr_desk.differences import SideBySide, stored_finances, stored_months
from mpdr_desk.impossible import Nearest, nearest, what_cannot_hold
from mpdr_desk.pages import (
    LONGEST_NAME,
    Folder,
    Name,
    Reason,
    Text,
    filled_in,
    onward,
    page,
    sentences,
)
from mpdr_desk.previews import Tried, tried
from mpdr_desk.progress import with_progress
from mpdr_desk.scenarios import USUAL_MONTHS, Choices, Scenario, refuse_ambiguous_amounts
from mpdr_desk.tries import Try, scenario_of
from mpdr_ledger.reporting import audit
from mpdr_ledger.reporting.meeting import descriptions
from mpdr_ledger.storage.connection import exists, reading
from mpdr_report.phrases import described, named
from tasks.previews import done_already

LETTERS = "ABC"

router = APIRouter()


@dataclass(frozen=True)
class Shown:
    tried: Try
    lines: dict[Scenario, list[str]]
    found: Tried
    is_lasting: bool


@dataclass
class Outcomes:
    """Each try is `shown`, or `done` already, or among the `problems`, perhaps with an offer."""

    folder: Path
    choices: Choices
    shown: list[Shown] = field(default_factory=list)
    done: list[str] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)
    offer: Nearest | None = None

    def add(self, one: Try) -> bool:
        """False if it cannot be planned."""
        try:
            wanted = one.declaration(self.choices, "what-if")
            lines = {change: change.in_words(self.choices) for change in one.changes}
            if said := done_already(self.folder, wanted):
                self.done.append(" ".join([*chain(*lines.values()), said]))
            elif all(each.tried != one for each in self.shown):
                is_lasting = any(part.adjustments for part in wanted.parts)
                self.shown.append(Shown(one, lines, tried(self.folder, wanted), is_lasting))
        except Unplannable as fault:
            self.problems += what_cannot_hold(fault)
            self.offer = nearest(self.folder, one, self.choices, fault)
        except InputRefused as refusal:
            self.problems += sentences(refusal)
            if refusal.findings[0].check == "decisions fit":
                self.offer = nearest(self.folder, one, self.choices, refusal)
        else:
            return True
        return False


@router.get("/what-if")
def what_if(
    request: Request,
    folder: Folder,
    keep: Annotated[list[str] | None, Query()] = None,
    onto: str = "",
) -> Response:
    """The tries to `keep`, and the form's own change: `onto` one of them, or as another."""
    if not exists(folder):
        return page(request, "what_if.html", basis=None)
    with reading(folder) as db:
        basis, in_force = audit.plan_to_shock(db), audit.plan_in_force(db)
        shown = in_force or basis
        plans = {"In force" if in_force else f"Run {shown.run_id}": stored_months(db, shown.run_id)}
        months, choices = stored_months(db, basis.run_id), Choices.of(db, basis)
        finances, words = stored_finances(db, shown), descriptions(db, basis.run_id)
    typed = {name: x for name, x in request.query_params.items() if name not in ("keep", "onto")}
    asked, outcomes = scenario_of(typed), Outcomes(folder, choices)
    try:
        refuse_ambiguous_amounts(typed)
    except InputRefused as refusal:
        outcomes.problems, typed = sentences(refusal), {}

    kept = list(dict.fromkeys(map(Try.of, keep or ())))[-len(LETTERS) - 1 :]
    grown = Try.of(onto) if onto and typed else None
    if grown and asked in grown.changes:
        outcomes.problems.append("That try has this change already, and it counts once.")
    for each in kept:
        if not (each == grown and outcomes.add(each.plus(asked))):
            outcomes.add(each)
    if typed and grown not in kept:
        outcomes.add(grown.plus(asked) if grown else Try((asked,)))

    lettered = dict(zip(LETTERS, outcomes.shown[-len(LETTERS) :], strict=False))
    plans |= {letter: each.found.months for letter, each in lettered.items()}
    in_money = [finances, *(each.found.finances for each in lettered.values())]
    compared = SideBySide(plans, basis.setting("currency"), in_money, descriptions=words)
    warned = {x: [described(y, words) for y in z.found.warnings] for x, z in lettered.items()}
    return page(
        request,
        "what_if.html",
        compared.charts if lettered else (),
        basis=basis,
        months=list(months),
        choices=choices,
        named=partial(named, descriptions=words),
        described=partial(described, descriptions=words),
        form=asked if outcomes.problems else Scenario(),
        outcomes=outcomes,
        onto=grown,
        address=partial(_address, [each.tried for each in lettered.values()]),
        named_tries=tries.named_tries(folder),
        try_of=Try.of,
        usual_months=USUAL_MONTHS,
        as_typed=as_typed,
        exactly=exactly,
        kept=lettered,
        compared=compared,
        yardstick=shown,
        warned=warned,
        of_all=[x for x in warned.get("A", ()) if all(x in each for each in warned.values())],
    )


def _address(shown: list[Try], old: Try | None, new: Try | None) -> str:
    """Of the tries that are shown, with `new` in the place of `old`, or else after them."""
    every = [new if each == old else each for each in shown] + [new] * (old not in shown)
    return f"/what-if?{urlencode([('keep', x.query) for x in every if x and x.changes])}"


@router.post("/what-if/keep")
def keep_named(
    request: Request, folder: Folder, scenario: Text, title: Text, name: Name
) -> Response:
    tries.keep(folder, title := filled_in(title, "a name", LONGEST_NAME), Try.of(scenario), name)
    return onward(request, _address([], None, Try.of(scenario)), f'It is kept as "{title}".')


@router.post("/what-if/forget")
def forget_named(request: Request, folder: Folder, title: Text) -> Response:
    tries.forget(folder, title)
    return onward(request, "/what-if", f'"{title}" is no longer kept.')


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
    wanted = Try.of(scenario).declaration(choices, reason)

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
            more=list(wanted.more),
        )

    return with_progress(request, folder, name, flow, adopts=True)
