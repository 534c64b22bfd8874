"""Finds the column, or the columns, that date each row."""

from data_contracts.reading.cells import Column
from data_contracts.reading.layouts.column_matching import Matcher
from data_contracts.reading.usual_headers import usual_header
from data_contracts.reading.values.dates import Dates, join_dates, lacks_year, read_dates


def take_dates(matcher: Matcher, date_format: str | None) -> Dates | None:
    """Of several columns of dates that agree on every month, the finest is taken."""
    sheet, report = matcher.sheet, matcher.report
    found = matcher.candidates("month") or matcher.candidates("month", usual_header("", "day"))
    if not found and "month" not in matcher.mapped and not sheet.headers[0]:
        found = [at for at in matcher.free()[:1] if holds_dates(matcher, at, date_format)]
    days = [at for at in matcher.candidates("day") if at not in found or len(found) > 1]
    days = [at for at in days if sheet.column(at).mostly(r"^\d\d?(\.0|일)?$")]
    found = [at for at in found if at not in days]
    found = matcher.prefer(found, lambda at: holds_dates(matcher, at, date_format))
    years = matcher.candidates("year")
    if not years:
        found = matcher.prefer(found, lambda at: not lacks_year(sheet.column(at)))
    if len(found) > 1:
        trials = {
            at: join_dates(sheet.column(years[0]), sheet.column(at))
            if years and lacks_year(sheet.column(at))
            else read_dates(sheet.column(at), date_format, report.aside())
            for at in found
        }
        finest = max(found, key=lambda at: (trials[at].known.sum(), trials[at].day.any()))
        best = trials[finest]
        if all(
            (best.month == t.month)[t.known].all() and not t.undecided.any()
            for t in trials.values()
        ):
            found = [finest]

    if (at := matcher.take("month", found)) is None:
        matcher.missing("month")
        return None
    months = sheet.column(at)
    if not lacks_year(months):
        return read_dates(months, date_format, report)
    if (year := matcher.take("year")) is None:
        matcher.missing("year", f' "{months.name}" holds months without their year.')
        return None
    day = matcher.take("day", None if "day" in matcher.mapped else days)
    return join_dates(sheet.column(year), months, None if day is None else sheet.column(day))


def holds_dates(matcher: Matcher, at: int, date_format: str | None) -> bool:
    grid = matcher.sheet.grid
    top = Column.of("", grid.cells.column(at)[:50], grid.lines[:50])
    dates = read_dates(top, date_format, matcher.report.aside())
    return bool((dates.known | dates.undecided).any()) or lacks_year(top)
