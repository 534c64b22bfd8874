"""The bill of materials and the material list, held against each other and the item list."""

from collections.abc import Collection, Iterable, Iterator
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise
from typing import Any

import pandas as pd

from data_contracts.findings import Finding, InputRefused, error, warning
from data_contracts.reading.meanings.units import unit_key
from data_contracts.reconcile.codes import matches
from data_contracts.settings.databases import is_query
from data_contracts.settings.plant_toml import ItemSettings
from data_contracts.sources.versions import Version
from data_contracts.tables import MATERIAL_FIGURES, MATERIAL_TEXTS
from mpdr_core.plant.bill import NO_BILL, Bill, Materials
from mpdr_core.plant.items import Items
from mpdr_core.wording import did_you_mean, joined, listed

MOST_LEVELS, MOST_MATERIALS = 20, 50_000
MOST_NAMED = 5


def bill_from(lines: pd.DataFrame, listed_materials: pd.DataFrame, items: Items) -> Bill:
    """Lines of one item and component add up. Only the materials that they name are kept."""
    if lines.empty:
        return NO_BILL
    sums = lines.groupby(["item", "component"], as_index=False)["quantity"].sum()
    names = sorted(set(sums["component"]).difference(items.names))
    rows = listed_materials.set_index("material").reindex(names)
    texts: dict[str, Any] = {name: tuple(rows[name].fillna("")) for name in MATERIAL_TEXTS[1:]}
    figures: dict[str, Any] = {name: rows[name].to_numpy(float) for name in MATERIAL_FIGURES}
    row = pd.Index([*items.names, *names]).get_indexer
    materials = Materials(tuple(names), **texts, **figures)
    quantity = sums["quantity"].to_numpy(float)
    return Bill(len(items), materials, row(sums["item"]), row(sums["component"]), quantity)


class SupplyLists:
    """The `lines` of the bill that count, and the `materials`, with codes as the plant spells them.

    Both frames have the `file` and the `line` of each row. Without a material list, any component
    that is no item is a material.
    """

    def __init__(
        self,
        lines: pd.DataFrame,
        materials: pd.DataFrame | None,
        items: Items,
        settings: ItemSettings,
    ) -> None:
        self._items, self._has_list = items, materials is not None
        self._all_listed = _NONE_LISTED if materials is None else materials
        self.materials = self._all_listed[~self._all_listed["material"].isin(items.names)]
        bought = set(self.materials["material"])
        known = {*items.names, *bought, *settings.aliases, *settings.ignore}
        spelt = matches({*lines["item"], *lines["component"]}, known)
        item, component = (lines[x].map(spelt).fillna(lines[x]) for x in ("item", "component"))
        # An old code's bill stands in only until the new code has one.
        aliases = {old: new for old, new in settings.aliases.items() if new not in set(item)}
        lines = lines.assign(
            item=item.map(aliases).fillna(item),
            component=component.map(settings.aliases).fillna(component),
        )
        lines = lines[~lines["item"].isin([*settings.ignore, *settings.aliases])]
        lines = lines[~lines["component"].isin(set(settings.ignore) - bought)]
        self._of_bought = lines[lines["item"].isin(_below(lines, bought, items.row))]
        self.lines = lines.drop(self._of_bought.index)
        self._all_named = set(lines["component"])

    @property
    def codes(self) -> tuple[str, ...]:
        """Of all that a stock count may have besides the items."""
        return tuple({*self.materials["material"], *self._all_named}.difference(self._items.names))

    def faults(self, counts: Iterable[Version]) -> list[Finding]:
        """Those that leave no bill to plan with. The `counts` may state their materials' units."""
        if (count := len(self.codes)) > MOST_MATERIALS:
            files = joined(sorted({*self.lines["file"], *self.materials["file"]}))
            detail = f"{files}: there are {count:,} materials, and the limit is {MOST_MATERIALS:,}."
            raise InputRefused([error("bom", "a sound bill", detail)])
        problems = [*self._strangers(), *self._other_units(counts)] or [*_too_tangled(self.lines)]
        return [error("bom", "a sound bill", problem) for problem in problems]

    def doubts(self, recorded: Collection[str]) -> Iterator[Finding]:
        """A component that is not listed is unknown, unless stock or orders have `recorded` it."""
        known = [*self._items.names, *self.materials["material"]]
        unlisted = self.lines[~self.lines["component"].isin(known) & self._has_list]
        is_recorded = unlisted["component"].isin(recorded)
        for row in unlisted[~is_recorded].drop_duplicates("component")[:MOST_NAMED].itertuples():
            detail = (
                f'{_place(row)}: "{row.component}" is neither in the item list nor in the material '
                f"list.{did_you_mean(str(row.component), known)}"
            )
            yield error("bom", "known names", detail)
        both = self._all_listed.drop(self.materials.index)
        for rows, column, words in (
            (
                unlisted[is_recorded],
                "component",
                "is not in the material list, so it has no lead time",
            ),
            (self._of_bought, "item", "is bought, so what goes into it is passed over"),
            (both, "material", "is in the item list too, so it is made here and not bought"),
        ):
            if len(rows):
                detail = f"{rows['file'].iloc[0]}: {listed(rows[column].unique())} {words}."
                yield warning("bom", "made or bought", detail)

    def _strangers(self) -> Iterator[str]:
        unknown = self.lines[~self.lines["item"].isin(self._items.names)].drop_duplicates("item")
        for row in unknown[:MOST_NAMED].itertuples():
            yield (
                f'{_place(row)}: "{row.item}" has components, but is not in the item list.'
                f"{did_you_mean(str(row.item), self._items.names)} Add it there if it is made "
                "here, or to the material list if it is bought."
            )

    def _other_units(self, counts: Iterable[Version]) -> Iterator[str]:
        """Grams in the bill and kilograms in the store would be a shortage of a thousand times."""
        listed_units = self.materials.rename(columns={"material": "component"})
        stated = [(code, *said, x.name) for x in counts for code, said in x.units.items()]
        counted = pd.DataFrame(stated, columns=["component", "unit", "line", "file"])
        counted = counted[counted["component"].isin(self.lines["component"])]
        every = [each for each in (listed_units, self.lines, counted) if len(each)] or [self.lines]
        rows = pd.concat(every, ignore_index=True).dropna(subset="unit")
        rows = rows[rows["unit"] != ""].assign(kind=lambda x: x["unit"].map(unit_key))
        first = rows.groupby("component")[["kind", "unit", "file", "line"]].transform("first")
        differing = rows[rows["kind"] != first["kind"]].drop_duplicates("component")
        for row in differing[:MOST_NAMED].itertuples():
            other = first.loc[row.Index]
            yield (
                f'{_place(row)}: "{row.component}" is in {row.unit}, but in {other.unit} in '
                f"{_place(other)}. Give it in one unit everywhere. If those are the same, `ignore` "
                "the column of units in one of the files."
            )


_NONE_LISTED = pd.DataFrame(columns=[*MATERIAL_TEXTS, *MATERIAL_FIGURES, "unit", "file", "line"])


def _below(lines: pd.DataFrame, bought: set[str], made: Collection[str]) -> set[str]:
    """What is bought, and what is listed as going into that and is no item."""
    found, inner = set(bought), bought
    while inner := set(lines["component"][lines["item"].isin(inner)]).difference(found, made):
        found |= inner
    return found - set(lines["component"][~lines["item"].isin(found)]).difference(bought)


def _too_tangled(lines: pd.DataFrame) -> Iterator[str]:
    """A cycle, or too many levels."""
    inner = lines[lines["component"].isin(lines["item"])].drop_duplicates(["item", "component"])
    rows = {(row.item, row.component): row for row in inner.itertuples()}
    parents = inner.groupby("component")["item"].agg(list).to_dict()
    try:
        order = list(TopologicalSorter(parents).static_order())
    except CycleError as found:
        steps = [rows[pair] for pair in pairwise(found.args[1])]
        said = [
            f'"{x.item}" takes "{x.component}" ({_place(x).rpartition(", ")[2]})' for x in steps
        ]
        more = ", and so on" * (len(said) > MOST_LEVELS)
        last = max(steps, key=lambda row: row.line)
        yield f"{_place(last)}: an item goes into itself: {', '.join(said[:MOST_LEVELS])}{more}."
        return
    level: dict[str, int] = {}
    for name in order:
        above = max(parents.get(name, ()), key=level.__getitem__, default="")
        level[name] = level.get(above, 0) + 1
        if level[name] > MOST_LEVELS:
            yield (
                f'{_place(rows[above, name])}: "{name}" is more than {MOST_LEVELS} levels down, '
                "which is the limit."
            )
            return


def _place(row: Any) -> str:
    return f"{row.file}, {'row' if is_query(row.file) else 'line'} {row.line}"
