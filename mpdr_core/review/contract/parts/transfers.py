"""Only people who stayed are moved, along the plant's routes, and they learn as hires do."""

from collections.abc import Iterator

import numpy as np

from mpdr_core.arrays import CrewMonths, Floats
from mpdr_core.model.decision import Decisions
from mpdr_core.model.parts.transfers import moved_in_before
from mpdr_core.review.contract.published import Clause, Published, at_most


class Transfers(Clause):
    def applies(self, plan: Published) -> bool:
        return bool(plan.settings.transfers)

    def terms(self, plan: Published, decided: Decisions) -> dict[str, Floats]:
        came, went = (_by_crew(plan, decided["transfers"], end) for end in ("target", "source"))
        newcomers = np.hstack([moved_in_before(plan.situation), came])
        lacking = [
            np.convolve(each, [1 - share for share in (*crew.people.ramp, 1)])[: len(each)]
            for each, crew in zip(newcomers, plan.plant.crews, strict=True)
        ]
        return {"people": came - went, "training": np.array(lacking)[:, -plan.count :]}

    def limits(self, plan: Published) -> Iterator[bool]:
        moved, before = plan.further["transfers"], plan.before(plan.crews["headcount"])
        stayed = before - plan.crews["leavers"]
        yield at_most(_by_crew(plan, moved, "source"), stayed, before.clip(1))
        yield at_most(moved, _as_set(plan, "max"), moved.clip(1))

    def costs(self, plan: Published) -> dict[str, Floats]:
        return {"transfers": _as_set(plan, "cost") * plan.further["transfers"]}


def _by_crew(plan: Published, moved: Floats, end: str) -> CrewMonths:
    ends = np.array([getattr(each, end) for each in plan.settings.transfers])
    return np.array([moved[ends == crew.name].sum(axis=0) for crew in plan.plant.crews])


def _as_set(plan: Published, name: str) -> Floats:
    return np.array(
        [plan.setting(x.place, name, getattr(x, name)) for x in plan.settings.transfers]
    )
