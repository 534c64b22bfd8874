"""Versions with the plant's own names for their items and crews."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from data_contracts.reconcile import codes, untimed
from data_contracts.reconcile.crews import crew_spellings
from data_contracts.reconcile.overlaps import with_names
from data_contracts.settings.plant_toml import InputSettings
from data_contracts.sources.versions import Version
from data_contracts.tables import FORECAST, OF_A_FAMILY, RECEIPTS, STOCK, TABLES, WORKFORCE, Table
from mpdr_core.months import parse_month


class Naming:
    """`respelt` has the known code for each that these versions spell otherwise."""

    def __init__(
        self,
        versions: Sequence[Version],
        settings: InputSettings,
        items: Sequence[str],
        materials: Sequence[str] = (),
    ) -> None:
        aliases, ignored = settings.items.aliases, settings.items.ignore
        known, self._materials = {*items, *aliases, *ignored, *materials}, set(materials)
        self.respelt = codes.respellings([v for v in versions if TABLES[v.table].has_items], known)
        self._settings = settings
        self._names = ({"": items[0]} if len(items) == 1 else {}) | aliases
        self._names |= {code: aliases.get(meant, meant) for code, meant in self.respelt.items()}
        self._ignored = *ignored, *(x for x, meant in self.respelt.items() if meant in ignored)
        forecast = (v.rows["item"].unique() for v in versions if v.table == FORECAST.name)
        marked = {name for names in forecast for name in names if name.startswith(OF_A_FAMILY)}
        bare = {name.removeprefix(OF_A_FAMILY): name for name in marked}
        self._families = {name: bare[name] for name in bare.keys() - set(items)}

    def of(self, table: Table, versions: Iterable[Version]) -> list[Version]:
        """That table's, without the months and the codes that the settings pass over."""
        return [self._named(each) for each in versions if each.table == table.name]

    def _named(self, version: Version) -> Version:
        if since := self._settings.for_file(version.table, version.name).since:
            rows = version.rows
            version = replace(version, rows=rows[rows["month"] >= parse_month(since)])
        if version.table == WORKFORCE.name:
            crews = crew_spellings(set(version.rows["item"]), self._settings.crew_names)
            return with_names(version, crews, ())
        if version.table == FORECAST.name:  # another file may have a family in its item column
            return with_names(version, self._families | self._names, self._ignored)
        if version.table in (STOCK.name, RECEIPTS.name):  # `ignore` takes only a material's sales
            others = [x for x in self._ignored if self._names.get(x, x) not in self._materials]
            return with_names(version, self._names, tuple(others))
        if TABLES[version.table].has_items:
            return with_names(untimed.marked(version), self._names, self._ignored)
        return version
