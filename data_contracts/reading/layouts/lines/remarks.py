"""Why each figure of a forecast was given, and by whom."""

import numpy as np
import pandas as pd

from data_contracts.reading.cells import Column, Mask
from data_contracts.reading.layouts.grid.selection import column_for
from data_contracts.reading.layouts.lines.entries import Entries
from data_contracts.reading.report import ADD_UP, Report
from data_contracts.reading.usual_headers import usual_header
from data_contracts.reading.words import says
from data_contracts.tables import FORECAST, REMARKS

LONGEST = 500


def remarks(entries: Entries, kept: Mask, report: Report) -> dict[str, dict[int, str]]:
    """By their kind, and by the first line behind each figure. Lines that add up join theirs."""
    found, every = {}, {name: _columns(entries, name, report) for name in REMARKS}
    if said_in := [column for columns in every.values() for column in columns]:
        _warn_of_sums(entries, kept, said_in, report)
    for name, columns in every.items():
        rows = pd.DataFrame({"key": entries.key, "line": entries.lines})[kept]
        rows["first"] = rows.groupby("key")["line"].transform("first")
        said = [rows.assign(text=np.array(x.values, object)[x.codes[kept]]) for x in columns]
        if said:
            texts = pd.concat(said).query("text != ''").drop_duplicates(["first", "text"])
            joined = texts.groupby("first")["text"].agg("; ".join)
            found[name] = (
                joined.str.split().str.join(" ").str[:LONGEST].to_dict() if len(joined) else {}
            )
    return found


def _columns(entries: Entries, name: str, report: Report) -> list[Column]:
    sheet, settings = entries.selection.sheet, entries.selection.settings
    if (named := settings.columns.get(name)) is not None:
        meant = named and sheet.column(column_for(sheet, name, named, report)).name
        return [each for each in entries.others if named and each.name == meant]
    ignored, usual = entries.selection.names(settings.ignore), usual_header(FORECAST.name, name)
    columns = [x for x in entries.others if says(usual, x.name) and x.name not in ignored]
    for each in columns:
        report.note(f'{name} is read from "{each.name}".')
    return columns


def _warn_of_sums(entries: Entries, kept: Mask, remarks: list[Column], report: Report) -> None:
    """A second line with another reason or owner may be meant in place of the first."""
    if entries.selection.settings.overlap == "add":
        return
    others = [each.codes for each in entries.others if each not in remarks]
    rows = pd.DataFrame(dict(enumerate([entries.key, *others])))[kept & entries.filled]
    again = np.isin(np.arange(len(kept)), rows.index[rows.duplicated()])

    def describe(at: int) -> str:
        return (
            f'"{entries.item.text(at)}" has an earlier line for that month, and the two were '
            "added. If one is meant in place of the other, delete that."
        )

    report.each("repeats", entries.lines, again, describe, "warning", [ADD_UP])
