"""Counts an HR roster by month. No message here quotes a cell, for each is about a person."""

import re
from datetime import date

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from data_contracts.reading.cells import Column, Integers, Mask
from data_contracts.reading.layouts.columns.column_matching import Matcher
from data_contracts.reading.layouts.lines.spells import (
    NAME,
    OPEN,
    Spells,
    is_by_year,
    may_name_people,
    of_people,
)
from data_contracts.reading.report import choices
from data_contracts.reading.usual_headers import START_DATE
from data_contracts.reading.values.dates import looks_like_dates, read_dates
from data_contracts.reading.values.numbers import DASH
from data_contracts.reading.values.periods import as_days, month_and_day
from data_contracts.reading.values.time_zones import at_the_plant
from data_contracts.reading.words import key, plain, says
from data_contracts.tables import WORKFORCE
from mpdr_core.wording import counted

_STILL_HERE = (
    rf"^(|null|none|n/?a|nat|active|current|present|재직중?|aktiv|activo|ativo|actif)$|{DASH}"
    r"|9999|4712|2999|2099|1899|1900|1753|^0001-|infinity|^[0 ./:-]+$"
)
_REAL_FROM, _REAL_UNTIL = np.datetime64("1901-01-01"), np.datetime64("2099-01-01")
"""A real date can have those digits too, in its time or as a spreadsheet's number."""
_GONE = r"^(terminated|inactive|left|former|resigned|퇴사|퇴직|ausgetreten|baja|desligado|sorti)$"
_TOTAL = r"^((grand )?total|summe|gesamt|headcount)\b|^[합총]계"
_LAYOFF = re.compile(
    r"lay.?off|laid.?off|redundan|\brif\b|reduction|downsiz|restructur|eliminat|lack of work"
    r"|closure|dismiss|discharg|fired|(for|with|without) cause|misconduct|poor performance"
    r"|(in|non.?|not )volunt|해고|권고|구조조정|비자발"
    r"|희망퇴직|명예퇴직|entlass|betriebsbedingt|arbeitgeber|unfreiwillig|stellenabbau"
    r"|despid|dispensa|justa causa|licenci(e|ement)\b|involontaire"
)
_QUIT = re.compile(
    r"\bquit|resign|volunt|retire|(another|new|other) (job|position)|deceased|death|자진|자발|사직"
    r"|이직|개인|정년|eigenkundig|arbeitnehmer|freiwillig|rente|ruhestand|renuncia|dimision"
    r"|jubilacion|pedido de demissao|aposenta|\bdemission|retraite|volontaire"
)


def is_roster(matcher: Matcher) -> bool:
    if matcher.mapped.get("hire_date"):
        return True
    figures = any(matcher.candidates(name) for name in WORKFORCE.figures)
    if set(matcher.candidates("month")) - set(matcher.candidates("leave_date")):
        hired = map(matcher.sheet.column, matcher.candidates("hire_date"))
        return any(map(looks_like_dates, hired)) and not figures
    return bool(
        matcher.candidates("hire_date")
        or (matcher.candidates("hire_date", START_DATE) and not figures)
    )


def count_roster(matcher: Matcher, *, by_crew: bool) -> pd.DataFrame:
    """Headcount, hires, quits and layoffs. One who leaves on the 31st is out by month end."""
    sheet, report = matcher.sheet, matcher.report
    lines = sheet.grid.lines
    at = matcher.take("crew") if by_crew else None
    crew = Column.constant("crew", "", lines) if at is None else sheet.column(at).as_names()
    hired, left, rehired, reasons = _take_columns(matcher)
    report.note("It is a roster, from which only monthly counts are kept.")
    spells = _spells(matcher, _employment(hired, left, rehired, matcher))

    today = (date.today() - date(1970, 1, 1)).days
    row, joined = spells.row, spells.start <= today
    gone = joined & (spells.end <= today)
    if not joined.any():
        return pd.DataFrame()
    start, end = (month_and_day(days.astype("M8[D]"))[0] for days in (spells.start, spells.end))
    months = np.arange(
        start[joined].min(), max(start[joined].max(), end[gone].max(initial=-999)) + 1
    )
    lines = lines[row]

    if at is not None:
        report.each("roster", lines, joined & crew.blank[row], lambda _: f'"{crew.name}" is blank.')
    crews, whose = np.unique(crew.codes[row][joined]), crew.codes[row]

    def monthly(events: Integers, among: Mask) -> Integers:
        """Crew after crew."""
        cells = np.searchsorted(crews, whose[among]) * len(months) + events[among] - months[0]
        return np.bincount(cells, minlength=len(crews) * len(months))

    change = monthly(start, joined) - monthly(end, gone)
    gone &= spells.leaving
    frame = pd.DataFrame(
        {
            "month": np.tile(months, len(crews)),
            "item": np.repeat([crew.values[code] for code in crews], len(months)),
            "headcount": change.reshape(len(crews), -1).cumsum(axis=1).ravel(),
            "hires": monthly(start, joined & spells.hire),
        }
    )
    if reasons is not None:
        laid_off = _giving(reasons, _LAYOFF)[row]
        resigned = _giving(reasons, _QUIT)[row] & ~laid_off
        untold = gone & ~laid_off & ~resigned
        told = monthly(end, untold) == 0
        frame["quits"] = np.where(told, monthly(end, gone & resigned), np.nan)
        frame["layoffs"] = np.where(told, monthly(end, gone & laid_off), np.nan)
        if untold.any():
            report.warn(
                "roster",
                f'"{reasons.name}" does not tell a quit from a layoff on '
                f"{report.lines(lines[untold])}, so neither is known for "
                f'{counted(frame["month"][~told].nunique(), "month")}. Write "quit" or "layoff".',
            )
    return frame.assign(day=0, line=lines[joined][0], lines=int(joined.sum()))


def _take_columns(matcher: Matcher) -> tuple[Column, Column, Column, Column | None]:
    sheet = matcher.sheet
    starts = matcher.candidates("hire_date") or matcher.candidates("hire_date", START_DATE)
    if len(starts) == 2 and "rehire_date" not in matcher.mapped:
        first, again = sorted(map(sheet.name_for, starts), key=lambda name: "orig" not in key(name))
        text = f'"{first}" and "{again}" could each be the hire_date.'
        both = {"hire_date": first, "rehire_date": again}
        matcher.object(
            "hire_date", text, [both] * ("orig" in key(first)) + matcher.offers("hire_date", starts)
        )
    hired = matcher.take("hire_date", starts)
    ends = matcher.prefer(
        matcher.candidates("leave_date"), lambda at: sheet.column(at).mostly(r"\d\d")
    )
    left = matcher.take("leave_date", ends)
    rehires = matcher.candidates("rehire_date")
    is_flag = "rehire_date" not in matcher.mapped and not any(map(matcher.holds_dates, rehires))
    rehired, reason = None if is_flag else matcher.take("rehire_date"), matcher.take("reason")
    if not matcher.candidates("person"):
        matcher.take("person")
    if hired is None:
        matcher.missing("hire_date")
    if left is None and "leave_date" not in matcher.mapped:
        matcher.missing("leave_date", " Has nobody ever left?", [{"leave_date": ""}])
    matcher.settle()
    assert hired is not None
    blank = Column.constant("leave_date", "", sheet.grid.lines)
    return (
        sheet.column(hired),
        blank if left is None else sheet.column(left),
        blank if rehired is None else sheet.column(rehired),
        None if reason is None else sheet.column(reason),
    )


def _employment(hired: Column, left: Column, rehired: Column, matcher: Matcher) -> Spells:
    """A spell for each row whose dates hold, and a second if it has a rehire after its end."""
    report, lines = matcher.report, hired.lines
    labels = [matcher.sheet.column(at) for at in matcher.sheet.others()]
    quoting, columns = report.aside(), (hired, left, rehired)
    dates = read_dates(Column.stacked(columns), matcher.settings.date_format, quoting)
    if zone := matcher.settings.time_zone:
        dates = at_the_plant(dates, zone, report)
    report.understood.extend(quoting.understood)
    report.aspects |= quoting.aspects
    if quoting.findings:
        report.error(
            "date order",
            "the dates do not agree on whether the day or the month comes first, or do not tell.",
            offers=choices("date_format", ("%d/%m/%Y", "%m/%d/%Y", "%y/%m/%d")),
        )
    firsts = as_days(dates.month, dates.day)
    start, _, again = np.split(firsts.astype(np.int64), 3)
    end = np.split(np.where(dates.day, firsts, as_days(dates.month + 1) - 1).astype(np.int64), 3)[1]
    started, ended, back = np.split(dates.known, 3)
    unread = np.split(~dates.known & ~dates.undecided, 3)
    is_real = np.split(dates.known & (firsts >= _REAL_FROM) & (firsts < _REAL_UNTIL), 3)
    here, never = (columns[at].matches(_STILL_HERE) & ~is_real[at] for at in (1, 2))
    person = ~np.any([column.matches(_TOTAL) for column in labels], axis=0) | started

    def refuse(faulty: Mask, problem: str) -> None:
        report.each("roster", lines, person & faulty, lambda _: problem)

    refuse(unread[0], f'"{hired.name}" is not a date. Write it like 2025-06-30.')
    for column, faulty in (left, ~here & unread[1]), (rehired, ~never & unread[2]):
        refuse(faulty, f'"{column.name}" is neither blank nor a date like 2025-06-30.')
    backwards = started & ended & ~here & (end < start)
    refuse(backwards, f'"{left.name}" is before "{hired.name}". Correct one of them.')
    dated, end = started & (here | ended) & ~backwards, np.where(here, OPEN, end)
    back = dated & back & ~never & (again > start)
    if (endless := back & (end > again)).any():
        report.warn(
            "roster",
            f'"{rehired.name}" has a date on {report.lines(lines[endless])}, but the earlier '
            "employment has no end. These people are counted from their rehire only.",
        )
    twice = back & ~endless
    gone = np.any([column.matches(_GONE) for column in (hired, *_rest(matcher))], axis=0)
    problem = f'this person is marked as gone, but "{left.name}" has no date. Fill it in.'
    refuse(dated & (here | twice) & gone, problem)
    rows = np.concatenate([np.flatnonzero(dated), np.flatnonzero(twice)])
    starts = np.concatenate([np.where(endless, again, start)[dated], again[twice]])
    ends, whole = np.concatenate([end[dated], np.full(twice.sum(), OPEN)]), rows >= 0
    return Spells(rows, starts, ends, hire=whole, leaving=whole)


def _spells(matcher: Matcher, rows: Spells) -> Spells:
    """Those of people, if a column tells who is who."""
    sheet, report, rest = matcher.sheet, matcher.report, _rest(matcher)
    if named := matcher.candidates("person")[: None if "person" in matcher.mapped else 1]:
        parts = (sheet.grid.cells.column(at) for at in named)
        name = " + ".join(sheet.column(at).name for at in named)
        person = Column.of(name, pc.binary_join_element_wise(*parts, " "), sheet.grid.lines)
        return of_people(rows, person.as_names(), [c for c in rest if c.name != name], report)
    numbers = [at for at in matcher.free() if may_name_people(rows, sheet.column(at))]
    called = pd.DataFrame({c.name: c.codes for c in rest if says(NAME, c.name)})
    may_recur = called.empty or called.duplicated().mean() > 0.2
    is_yearly = may_recur and any(is_by_year(rows, column) for column in rest)
    if (numbers or is_yearly) and "person" not in matcher.mapped:
        numbers.sort(key=lambda at: -len(sheet.column(at).texts))
        names = " + ".join(called)
        offers = [*matcher.offers("person", numbers), *[{"person": names}] * bool(names)]
        text = "several rows may be of one person. Say which column tells who is who, or export it."
        report.error("repeats", text, offers=[*offers, {"person": ""}])
    elif any(len(column.texts) > len(sheet.grid) / 2 for column in rest):
        cells = pd.DataFrame({at: sheet.column(at).codes for at in sheet.others()})
        report.each(
            "repeats",
            sheet.grid.lines,
            np.isin(np.arange(len(cells)), rows.row) & cells.duplicated().to_numpy(),
            lambda _: "it repeats an earlier one, and was counted as another person.",
            "warning",
        )
    return rows


def _rest(matcher: Matcher) -> list[Column]:
    return [matcher.sheet.column(at) for at in matcher.free()]


def _giving(reasons: Column, kind: re.Pattern[str]) -> Mask:
    return np.array([bool(kind.search(plain(text))) for text in reasons.values])[reasons.codes]
