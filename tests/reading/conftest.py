import tomllib
from collections import Counter
from dataclasses import dataclass

import openpyxl
import pytest

from data_contracts.reading import Reading, read_item_list, read_routings, read_table
from data_contracts.reading.advice import as_toml
from data_contracts.reading.supply_lists import READERS, read_supply_list
from data_contracts.settings.files import FileSettings
from data_contracts.tables import TABLES
from mpdr_core.months import label


@dataclass
class Outcome:
    """A reading, in the terms that tests compare."""

    reading: Reading

    @property
    def frame(self):
        return self.reading.frame

    @property
    def errors(self):
        return [finding.detail for finding in self.reading.findings if finding.refuses]

    @property
    def warnings(self):
        return [finding.detail for finding in self.reading.findings if not finding.refuses]

    @property
    def error(self):
        [only] = self.errors
        return only

    @property
    def advice(self):
        """As a planner would get it, by pasting the lines into plant.toml."""
        ways = (way for finding in self.reading.findings for way in finding.advice)
        return [tomllib.loads("\n".join(as_toml(way.settings))) for way in ways]

    @property
    def monthly(self):
        totals = Counter()
        for month, item, quantity in self.rows():
            totals[month, item] += quantity or 0
        return dict(totals)

    def rows(self, *figures):
        """(month, item, quantity), or (month, *figures), with None for a blank."""
        assert self.errors == []
        cells = self.frame[list(figures or ("item", "quantity"))].astype(object)
        cells = cells.where(cells.notna(), None).itertuples(index=False)
        return [(label(month), *row) for month, row in zip(self.frame["month"], cells, strict=True)]


@pytest.fixture
def read(tmp_path):
    """Reads text, bytes or a path as a table. Further keywords are its settings."""

    def read(content, table="sales", name=None, **settings):
        path = content
        if isinstance(content, str | bytes):
            path = tmp_path / (name or f"{table}.csv")
            path.write_bytes(content.encode() if isinstance(content, str) else content)
        if table == "items":
            return Outcome(read_item_list(path, FileSettings(**settings)))
        if table == "routings":
            return Outcome(read_routings(path, FileSettings(**settings)))
        if table in READERS:
            return Outcome(read_supply_list(table, path, FileSettings(**settings), path.name))
        return Outcome(read_table(path, TABLES[table], FileSettings(**settings)))

    return read


@pytest.fixture
def workbook(tmp_path):
    """Saves an xlsx file with a sheet of rows for each keyword."""

    def workbook(merged=(), **sheets):
        book = openpyxl.Workbook()
        book.remove(book.active)
        for name, rows in sheets.items():
            sheet = book.create_sheet(name)
            for row in rows:
                sheet.append(row)
            for cells in merged:
                sheet.merge_cells(cells)
        book.save(tmp_path / "book.xlsx")
        return tmp_path / "book.xlsx"

    return workbook
