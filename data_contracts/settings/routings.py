"""The routings, and whether each crew, machine and the store has something to do."""

from collections.abc import Collection, Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from data_contracts.findings import Finding, error, warning
from data_contracts.reconcile.codes import matches
from data_contracts.settings.plant_toml import Settings
from data_contracts.tables import ITEM_SETUPS
from mpdr_core.arrays import PerItem
from mpdr_core.plant.items import Items, Plant
from mpdr_core.wording import IN_THE_SETTINGS, did_you_mean, listed

MOST_NAMED = 5


def with_routings(plant: Plant, frame: pd.DataFrame) -> Plant:
    """Several operations on one resource add up, and so do their setups."""

    def by_resource(rows: pd.DataFrame, column: str) -> dict[str, PerItem]:
        hours = rows.groupby(["resource", "item"])[column].sum()
        return {
            str(name): hours[name].reindex(plant.items.names, fill_value=0).to_numpy(float)
            for name in sorted(set(rows["resource"]))
        }

    routings = by_resource(frame[frame["resource"] != plant.settings.workforce.name], "hours")
    setups = by_resource(frame[frame["setup_hours"] > 0], "setup_hours")
    return replace(plant, routings=routings, setups=setups)


def resolved(
    frame: pd.DataFrame, file: str, settings: Settings, items: Items
) -> tuple[pd.DataFrame, list[Finding]]:
    """The rows with names as the plant spells them; and the names that it does not know."""
    known = [*settings.crews, *settings.machines, settings.workforce.name]
    spelt = {name.casefold(): name for name in known}
    codes = matches(set(frame["item"]), items.names)
    frame = frame.assign(
        item=[codes.get(code, code) for code in frame["item"]],
        resource=[spelt.get(name.casefold(), name) for name in frame["resource"]],
    )
    # An old code's routing stands in only until the new code has one.
    routed = set(frame["item"])
    aliases = {old: new for old, new in settings.items.aliases.items() if new not in routed}
    frame = frame.assign(item=[aliases.get(code, code) for code in frame["item"]])
    frame = frame[~frame["item"].isin([*settings.items.ignore, *settings.items.aliases])]

    problems = []
    is_only_a_setup = (frame["resource"] == settings.workforce.name) & (frame["hours"] == 0)
    for row in (
        frame[~(is_only_a_setup & (frame["setup_hours"] > 0))]
        .drop_duplicates("resource")
        .itertuples()
    ):
        if problem := _with_resource(str(row.resource), settings, known):
            problems.append((row.line, problem))
    strangers = frame[~frame["item"].isin(items.names)].drop_duplicates("item")
    for row in strangers.head(MOST_NAMED).itertuples():
        hint = did_you_mean(str(row.item), items.names)
        problems.append((row.line, f'item "{row.item}" is not in the item list.{hint}'))
    return frame, [error("routings", "known names", f"{file}, line {n}: {p}") for n, p in problems]


def _with_resource(name: str, settings: Settings, known: list[str]) -> str | None:
    if name == settings.workforce.name:
        return (
            f'"{name}" is the crew of [workforce], whose hours are the item list\'s hours_per_unit.'
        )
    if name in settings.crews and (helped := settings.crews[name].helps):
        return f'"{name}" helps "{helped}", and so has no work of its own.'
    if name not in known:
        return (
            f'"{name}" is no crew or machine of the plant.{did_you_mean(name, known)} Add it, '
            f"or leave its rows out.{IN_THE_SETTINGS}[crews.NAME] or [machines.NAME]; or `drop` "
            "under [files.routings]."
        )
    return None


def unused_parts(plant: Plant, routed: Collection[str] = ()) -> Iterator[Finding]:
    """A crew with no work would be laid off, and a limit on nothing would seem to be kept."""
    settings, names = plant.settings, np.array(plant.items.names)
    for name in *(crew.name for crew in plant.crews[1:] if not crew.helps), *settings.machines:
        if not np.any(plant.routings.get(name, 0)):
            is_crew = name in settings.crews
            detail = (
                f'No item takes any hours of "{name}". Give them in routings.csv, '
                f"with the columns item, resource and hours{', or say whom it helps' * is_crew}."
            )
            yield error("routings", "every resource has work", detail)
    if (idle := plant.labour == 0).any():
        detail = (
            f"hours_per_unit is 0 for {listed(names[idle])}, and no crew has a routing for that."
        )
        yield error("items", "every item takes labour", detail)
    has_setups = plant.setups or plant.uses(*ITEM_SETUPS)
    if has_setups and not settings.plan.setups:
        detail = (
            "Setups or least lots are given, but the plan does not count them."
            f"{IN_THE_SETTINGS}set setups = true under [plan], or false to say that this is meant."
        )
        if "setups" not in settings.plan.model_fields_set:
            yield warning("items", "setups are planned", detail)
    elif settings.plan.setups and not has_setups:
        detail = "Setups are planned, but no item has a setup cost, a least lot or setup hours."
        yield warning("items", "setups are given", detail)
    if len(routed) and plant.routings and (bare := ~np.isin(names, list(routed))).any():
        detail = (
            f"There is no routing for {listed(names[bare])}, so no machine or other crew is "
            "planned for that. If that is right, give one with 0 hours."
        )
        yield warning("routings", "every item is routed", detail)
    if settings.storage and (blank := np.isnan(plant.items.space)).any():
        whose = "any item" if blank.all() else listed(names[blank])
        detail = (
            f"The store is limited, but no space is given for {whose}, so that takes none. Give it "
            "in the item list, or for a typical item."
        )
        yield (error if blank.all() else warning)("items", "space is given", detail)
