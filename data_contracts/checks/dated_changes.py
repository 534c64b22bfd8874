"""Dated changes and adopted decisions that a later one has taken months from."""

from collections.abc import Iterator
from itertools import combinations

from data_contracts.findings import Finding, warning
from mpdr_core.plant.changes import AdoptedChange, figure_of
from mpdr_core.plant.situation import Situation
from mpdr_core.wording import figure, key_in_words


def overruled_changes(situation: Situation) -> Iterator[Finding]:
    """An exception within an earlier change is meant. A second shift over an outage is not."""
    settings = situation.plant.settings
    months = situation.first_month, settings.plan.horizon
    for earlier, later in combinations(settings.changes, 2):
        shared = earlier.holds(*months) & later.holds(*months)
        if later.lies_within(earlier) or not shared.any():
            continue
        advice = "adopt it as a what-if" if isinstance(later, AdoptedChange) else "give it again"
        for key, value in earlier.figures.items():
            if figure_of(key) in map(figure_of, later.figures):
                detail = (
                    f"The change of {key_in_words(key)} to {figure(value)} has no effect in "
                    f"{situation.when(shared)}, where a later one sets that figure. If it is to "
                    f"hold, {advice}."
                )
                yield warning("settings", "takes effect", detail)
