"""Codes in the records that the item list lacks, which stop a plan until each is accounted for."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

from fastapi import HTTPException

from data_contracts.intake import read_plant
from data_contracts.reconcile.facts import gather
from data_contracts.reconcile.holdings import BillCodes
from data_contracts.settings.folder import FILE
from data_contracts.settings.plant_toml import read_toml
from data_contracts.tables import BUDGET, OF_A_FAMILY, OF_MATERIALS, TABLES
from mpdr_core.wording import listed
from mpdr_desk.editing import tables
from mpdr_desk.editing.edits import Draft
from mpdr_desk.editing.toml_file import Place, changed, written_at
from mpdr_ledger.planning.recall import holdings

OF_ITEMS = [name for name, table in TABLES.items() if table.has_items and table is not BUDGET]
ONLY_ITEM = "product"
"""Stands for the one series of a file that names no item."""


class NewCode(NamedTuple):
    code: str
    file: str
    units: float


def new_codes(folder: Path) -> tuple[list[NewCode], list[str]]:
    """The largest first; and the items that there are."""
    intake = read_plant(folder, (), holdings(folder))
    if intake.item_list is None or "items" in intake.unread:
        return [], []
    items, bought = list(intake.item_list["item"]), set(intake.holdings.bill.materials)
    for frame, column in (intake.bill, "component"), (intake.material_list, "material"):
        bought.update(() if frame is None else frame[column])
    stored, bill = intake.holdings, BillCodes((), tuple(bought.difference(items)))
    given = stored.versions, intake.arrivals, intake.settings, items, intake.today, stored.facts
    facts, _ = gather(*given, bill)
    is_known = facts["item"].isin(items) | facts["item"].str.startswith(OF_A_FAMILY)
    is_known |= facts["item"].isin(bought) & facts["table_name"].isin(OF_MATERIALS)
    rows = facts[facts["table_name"].isin(OF_ITEMS) & ~is_known]
    rows = rows.groupby(["item", "file"], as_index=False)["value"].sum()
    rows = rows.sort_values("value", ascending=False, kind="stable").drop_duplicates("item")
    return [NewCode(*each) for each in rows.itertuples(index=False)], items


def accounted_for(folder: Path, answers: Mapping[str, str], same: Mapping[str, str]) -> Draft:
    """Each code is to "add", to "ignore", or the `same` as an item."""
    codes, items = new_codes(folder)
    answers = {each.code: answers[each.code] for each in codes if each.code in answers}
    added = [code or ONLY_ITEM for code, answer in answers.items() if answer == "add"]
    ignored = [code for code, answer in answers.items() if answer == "ignore"]
    aliases = {code: same.get(code, "") for code, answer in answers.items() if answer == "same"}
    for code, item in aliases.items():
        if item not in (*items, *added):
            raise HTTPException(400, f'Choose from the item list which item "{code}" is.')
    values: dict[Place, Any] = {("items", "aliases", code): item for code, item in aliases.items()}
    if ignored:
        values["items", "ignore"] = [
            *(written_at(read_toml(folder), ("items", "ignore")) or ()),
            *ignored,
        ]
    contents: dict[str, bytes | None] = dict(changed(folder, values)) if values else {}
    said = [f'"{code}" is the item "{item}".' for code, item in aliases.items()]
    said += [f"{listed(ignored)}: left out of every plan."] * bool(ignored)
    if added:
        contents |= _with_items(folder, added)
        said.append(f"{listed(added)}: added to the item list.")
    # A new item has no figures yet, which is a fault that the next page is there to mend.
    return Draft(contents, ("settings",) * (FILE in contents), said)


def _with_items(folder: Path, codes: list[str]) -> dict[str, bytes]:
    name = tables.file_of(folder, "items")
    cells = tables.cells_of(folder, name, "items", tables.KINDS["items"].columns)
    if not (cells and (folder / name).exists()):
        raise HTTPException(409, "Add them where the item list is made, or keep that at the desk.")
    column = tables.item_column(folder, cells)
    return {name: cells.with_changes([tables.RowChange(new={column: x}) for x in codes]).written()}
