"""From a staff list's rows to people: a row for each year or post is no new person."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from data_contracts.reading.cells import Column, Integers, Mask
from data_contracts.reading.report import Report
from data_contracts.reading.values.date_spellings import fiscal_year_number
from data_contracts.reading.values.dates import looks_like_dates, read_dates
from data_contracts.reading.words import key, phrase, says, words

OPEN = 10**6
"""The last day of someone who is still here."""
NAME = phrase(
    words("name, surname, nachname, vorname, nombre, apellido, apellidos, nome, nom, 성명, 이름"),
    words("first, last, full, employee, 사원"),
)
_COMPANY = phrase(words("company, legal entity, firma, empresa, société, 회사"), words("code, no"))
_NO_NUMBER = r"^[\W_0]*$|^(temp|tbd|n/?a|none|null|x+)$|E\+\d\d$"
_MOST_YEARS = 100
_WEEKEND = 4
"""A post that begins within so many days of the last one's end follows on from it."""


class Spells(NamedTuple):
    """Days since 1970, for each spell in a post. `row` is that of the list which it is from.

    A spell that does not begin with a `hire`, or end with a `leaving`, is part of a transfer.
    """

    row: Integers
    start: Integers
    end: Integers
    hire: Mask
    leaving: Mask


def of_people(rows: Spells, person: Column, rest: Sequence[Column], report: Report) -> Spells:
    """A row without a person's number is a person by itself."""
    is_told = ~person.blank & ~person.matches(_NO_NUMBER)
    who = np.where(is_told, person.codes, -1 - np.arange(len(person.codes)))
    who = _told_apart(who, person, rest, report)
    frame = pd.DataFrame(
        {"who": who[rows.row], "row": rows.row, "start": rows.start, "end": rows.end}
    )
    frame = _latest(frame, person.lines, rest, report).sort_values(["who", "start"])
    if (at_once := frame["start"] < frame.groupby("who")["end"].shift()).any():
        report.warn(
            "roster",
            f"on {report.lines(person.lines[frame['row'][at_once]])}, a post begins before another "
            f'with the same "{person.name}" has ended. They were counted as one person, who is '
            "here until both have ended.",
            offers=[{"person": ""}],
        )
    frame["end"] = frame.groupby("who")["end"].cummax()
    people = frame.groupby("who")
    follows = frame["start"] <= people["end"].shift() + _WEEKEND
    goes_on = follows.shift(-1, fill_value=False)
    if len(frame) < len(rows.row) or follows.any():
        report.note(f'Rows with the same "{person.name}" are one person.')
    return Spells(
        frame["row"].to_numpy(),
        frame["start"].to_numpy(),
        np.where(goes_on, people["start"].shift(-1, fill_value=0), frame["end"]),
        ~follows.to_numpy(),
        ~goes_on.to_numpy(),
    )


def _told_apart(who: Integers, person: Column, rest: Sequence[Column], report: Report) -> Integers:
    """Two names with one number are two people, unless the name changed between two lists."""
    labels = [c for c in rest if says(NAME, c.name) or says(_COMPANY, c.name)]
    if not labels:
        return who
    names = pd.DataFrame({"who": who})
    for at, column in enumerate(labels):
        keys = pd.Series([key(text) or None for text in column.values]).to_numpy()[column.codes]
        names[at] = pd.Series(keys).fillna(pd.Series(keys).groupby(who).transform("first"))
    named = names.groupby(list(names), dropna=False).ngroup()
    recurring = (column for column in rest if 2 * len(column.texts) <= len(who))
    lists = [
        order
        for order in map(_as_order, recurring)
        if order is not None and pd.Series(order).groupby(named).nunique().max() > 1
    ]
    at_once = named.groupby([who, *lists]).transform("nunique") > 1
    if not (shared := at_once.groupby(who).transform("any").to_numpy()).any():
        return who
    report.warn(
        "roster",
        f'on {report.lines(person.lines[shared])}, one "{person.name}" stands beside different '
        "names. Each was counted as a person. If a name has changed, write it alike in all rows.",
        offers=[{"person": " + ".join(column.name for column in (person, *labels))}],
    )
    return np.where(shared, who.max() + 1 + named, who)


def is_by_year(rows: Spells, column: Column) -> bool:
    """Whether it is the year of a list, in most of which the same hire dates come again."""
    if (years := _as_years(column)) is None:
        return False
    frame = pd.DataFrame({"year": years[rows.row], "start": rows.start}).drop_duplicates()
    since_hired = frame["year"] >= 1970 + frame["start"] // 366 - 1
    return bool(since_hired.all() and frame["start"].duplicated().mean() > 0.3)


def may_name_people(rows: Spells, column: Column) -> bool:
    """Whether its texts repeat only on rows that begin together, or follow on from one another."""
    frame = pd.DataFrame({"who": column.codes[rows.row], "start": rows.start, "end": rows.end})
    frame = frame[~column.blank[rows.row]].sort_values(["who", "start"])
    before = frame.groupby("who").shift().dropna()
    starts = frame["start"][before.index]
    fits = (starts == before["start"]) | (starts - before["end"]).between(0, _WEEKEND)
    is_many = len(before) > len(frame) / 20 and frame["who"].nunique() > 2
    return bool(is_many and fits.mean() > 0.8 and not looks_like_dates(column))


def _latest(
    frame: pd.DataFrame, lines: Integers, rest: Sequence[Column], report: Report
) -> pd.DataFrame:
    """Of a person's rows with one start, the latest, by a year or a date that tells them apart."""
    spell = frame.groupby(["who", "start"]).ngroup()
    if not spell.duplicated().any():
        return frame
    order = pd.Series(0, frame.index)
    for when in filter(lambda each: each is not None, map(_as_order, rest)):
        recorded = pd.Series(np.asarray(when)[frame["row"]], frame.index)
        if recorded.groupby(spell).nunique().sum() > order.groupby(spell).nunique().sum():
            order = recorded
    is_last = order == order.groupby(spell).transform("max")
    last_end = frame["end"].where(is_last).groupby(spell).transform("max")
    if (undone := (frame["end"] < last_end) & ~is_last).any():
        report.warn(
            "roster",
            f"the leaving date on {report.lines(lines[frame['row'][undone]])} is not in that "
            "person's latest row, and was not counted. A rehire needs a date of its own.",
        )
    frame, spell, order = frame[is_last], spell[is_last], order[is_last]
    differs = frame["end"].groupby(spell).transform("nunique") > 1
    where = lines[frame["row"]]
    problem = "this person has rows with one hire date and different leaving dates. Keep one."
    report.each("roster", where, differs.to_numpy(), lambda _: problem)
    is_yearly = (
        order.nunique() > 1 and 2 * (order == order.max()).sum() > (frame["end"] == OPEN).sum()
    )
    last_of_all = order == order.groupby(frame["who"]).transform("max")
    if is_yearly and (lost := (frame["end"] == OPEN) & (order < order.max()) & last_of_all).any():
        report.warn(
            "roster",
            f"the people on {report.lines(where[lost])} are missing from the latest list, but "
            "have no leaving date. They were counted as still here.",
        )
    return frame[~spell.duplicated(keep="last")]


def _as_years(column: Column) -> Integers | None:
    years = [fiscal_year_number(text) for text in column.values[:_MOST_YEARS]]
    return np.array(years)[column.codes] if all(years) and len(years) < _MOST_YEARS else None


def _as_order(column: Column) -> Integers | None:
    if (years := _as_years(column)) is not None:
        return years
    if looks_like_dates(column):
        dates = read_dates(column, None, Report("", ""))
        return dates.stamp if (dates.known | dates.undecided).all() else None
    return None
