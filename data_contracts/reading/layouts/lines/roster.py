"""Counts an HR roster by month. No message here quotes a cell, for each is about a person."""

import re
from datetime import date

import numpy as np
import pandas as pd

from data_contracts.reading.cells import Column, Integers, Mask
from data_contracts.reading.layouts.columns.column_matching import Matcher
from data_contracts.reading.report import Report, choices
from data_contracts.reading.usual_headers import START_DATE
from data_contracts.reading.values.dates import read_dates
from data_contracts.reading.values.numbers import DASH
from data_contracts.reading.words import plain
from data_contracts.tables import WORKFORCE
from mpdr_core.months import month_of
from mpdr_core.wording import counted

_STILL_HERE = (
    rf"^(|null|none|n/?a|nat|active|current|present|재직중?|aktiv|activo|ativo|actif)$|{DASH}"
    r"|9999|2999|2099|1899|1900|^[0 ./:-]+$"
)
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
    if set(matcher.candidates("month")) - set(matcher.candidates("leave_date")):
        return False
    figures = any(matcher.candidates(name) for name in WORKFORCE.figures)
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
    hired, left, reasons = _take_columns(matcher)
    report.note("It is a roster, from which only monthly counts are kept.")
    rest = [sheet.column(at) for at in matcher.free()]
    start, end, dated = _employment(hired, left, rest, matcher.settings.date_format, report)
    _check_people(hired, left, rest, dated, report)

    today = date.today()
    now = month_of(today) * 32 + today.day
    joined = dated & (start <= now)
    gone = joined & ~left.matches(_STILL_HERE) & (end <= now)
    if not joined.any():
        return pd.DataFrame()
    start, end = start // 32, end // 32
    months = np.arange(
        start[joined].min(), max(start[joined].max(), end[gone].max(initial=-999)) + 1
    )

    if at is not None:
        report.each("roster", lines, joined & crew.blank, lambda _: f'"{crew.name}" is blank.')
    crews, whose = np.unique(crew.codes[joined]), crew.codes

    def monthly(events: Integers, among: Mask) -> Integers:
        """Crew after crew."""
        cells = np.searchsorted(crews, whose[among]) * len(months) + events[among] - months[0]
        return np.bincount(cells, minlength=len(crews) * len(months))

    hires, leavers = monthly(start, joined), monthly(end, gone)
    frame = pd.DataFrame(
        {
            "month": np.tile(months, len(crews)),
            "item": np.repeat([crew.values[code] for code in crews], len(months)),
            "headcount": (hires - leavers).reshape(len(crews), -1).cumsum(axis=1).ravel(),
            "hires": hires,
        }
    )
    if reasons is not None:
        laid_off = _giving(reasons, _LAYOFF)
        resigned = _giving(reasons, _QUIT) & ~laid_off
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


def _take_columns(matcher: Matcher) -> tuple[Column, Column, Column | None]:
    sheet = matcher.sheet
    starts = matcher.candidates("hire_date") or matcher.candidates("hire_date", START_DATE)
    hired = matcher.take("hire_date", starts)
    ends = matcher.prefer(
        matcher.candidates("leave_date"), lambda at: sheet.column(at).mostly(r"\d\d")
    )
    left = matcher.take("leave_date", ends)
    reason = matcher.take("reason")
    if hired is None:
        matcher.missing("hire_date")
    if left is None and "leave_date" not in matcher.mapped:
        matcher.missing("leave_date", " Has nobody ever left?", [{"leave_date": ""}])
    matcher.settle()
    assert hired is not None
    return (
        sheet.column(hired),
        Column.constant("leave_date", "", sheet.grid.lines) if left is None else sheet.column(left),
        None if reason is None else sheet.column(reason),
    )


def _employment(
    hired: Column, left: Column, rest: list[Column], date_format: str | None, report: Report
) -> tuple[Integers, Integers, Mask]:
    """Each person's first and last day, as 32 * month + day, and the rows where these hold."""
    lines, quoting = hired.lines, report.aside()
    dates = read_dates(Column.stacked([hired, left]), date_format, quoting)
    report.understood.extend(quoting.understood)
    report.aspects |= quoting.aspects
    if quoting.findings:
        report.error(
            "date order",
            "the dates do not agree on whether the day or the month comes first, or do not tell.",
            offers=choices("date_format", ("%d/%m/%Y", "%m/%d/%Y", "%y/%m/%d")),
        )
    start, end = np.split(dates.month * 32 + dates.day, 2)
    started, ended = np.split(dates.known, 2)
    start_open, end_open = np.split(dates.undecided, 2)
    here = left.matches(_STILL_HERE)
    person = ~np.any([column.matches(_TOTAL) for column in (hired, *rest)], axis=0) | started

    def refuse(faulty: Mask, problem: str) -> None:
        report.each("roster", lines, person & faulty, lambda _: problem)

    refuse(~started & ~start_open, f'"{hired.name}" is not a date. Write it like 2025-06-30.')
    refuse(
        ~here & ~ended & ~end_open, f'"{left.name}" is neither blank nor a date like 2025-06-30.'
    )
    backwards = started & ended & ~here & (np.where(end % 32, end, end + 31) < start)
    refuse(backwards, f'"{left.name}" is before "{hired.name}". Correct one of them.')
    return start, end, started & (here | ended) & ~backwards


def _check_people(
    hired: Column, left: Column, rest: list[Column], dated: Mask, report: Report
) -> None:
    staying = dated & left.matches(_STILL_HERE)
    for column in rest:
        report.each(
            "roster",
            hired.lines,
            staying & column.matches(_GONE),
            lambda _: f'this person is marked as gone, but "{left.name}" has no date. Fill it in.',
        )
    if any(len(column.texts) > len(dated) / 2 for column in rest):
        rows = pd.DataFrame(dict(enumerate(column.codes for column in (hired, left, *rest))))
        report.each(
            "repeats",
            hired.lines,
            dated & rows.duplicated().to_numpy(),
            lambda _: "it repeats an earlier one, and was counted as another person.",
            "warning",
        )


def _giving(reasons: Column, kind: re.Pattern[str]) -> Mask:
    return np.array([bool(kind.search(plain(text))) for text in reasons.values])[reasons.codes]
