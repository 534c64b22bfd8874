"""Reads the bill of materials or the material list, from a file or from a query's answer."""

from functools import partial
from pathlib import Path

from data_contracts.reading import bill, material_list
from data_contracts.reading.advice import with_advice
from data_contracts.reading.cells import Grid
from data_contracts.reading.report import Report
from data_contracts.reading.result import Reading
from data_contracts.reading.source import Source
from data_contracts.reading.table import read_list
from data_contracts.settings.files import FileSettings

READERS = {
    "bom": partial(read_list, bill.bill_rows, bill.TYPES, whole=True),
    "materials": partial(read_list, material_list.material_rows, material_list.TYPES),
}


def read_supply_list(table: str, path: Path, settings: FileSettings, shown_as: str) -> Reading:
    """Bad input gives findings, never an exception."""
    return with_advice(READERS[table], Source(path), settings, Report(table, shown_as))


def read_supply_answer(table: str, grid: Grid, settings: FileSettings, shown_as: str) -> Reading:
    """No query can say how its scrap or its levels are meant, so those `settings` hold for it."""
    meant = settings.model_dump(include={"scrap_in", "quantities_per", "lead_unit"})
    report = Report(table, shown_as, unit="row", is_answer=True)
    return with_advice(READERS[table], Source(grid), FileSettings(**meant), report)
