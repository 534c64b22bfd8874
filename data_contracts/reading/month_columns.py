"""The layout with a column for each month."""

import re
from dataclasses import replace

import numpy as np
import pyarrow as pa

from data_contracts.reading.cells import Column, Mask
from data_contracts.reading.date_spellings import month_number, year_number
from data_contracts.reading.dates import Dates, join_dates, read_dates
from data_contracts.reading.header import Sheet
from data_contracts.reading.layout import Layout, check_captions, mention_passed
from data_contracts.reading.matching import Matcher
from data_contracts.reading.numbers import is_numeric
from data_contracts.reading.usual_headers import usual_header
from data_contracts.reading.words import (
    MONEY,
    MONTH_NAMES,
    TOTAL,
    key,
    plain,
    says,
)
from data_contracts.tables import Table

_SUMMARY = re.compile(
    r"(?:fy|cy)?(?:\d\d|\d{4})?년?(?:[qth][1-4]|[1-4](?:q|분기)|ytd|avg|average|mean|평균)?(?:\d\d|\d{4})?"
)
_TOTAL_WORD = re.compile(r"total|summe|gesamt|합계|소계|ytd|average|avg")


def column_per_month(
    matcher: Matcher, table: Table, months: list[int], date_format: str | None
) -> Layout:
    sheet, report, times = matcher.sheet, matcher.report, len(months)
    report.note(
        f'There is a column for each month, from "{sheet.headers[months[0]]}" '
        f'to "{sheet.headers[months[-1]]}".'
    )
    dates = _header_dates(matcher, months, date_format)
    free = [at for at in matcher.free() if at not in months]
    _refuse_stray_months(matcher, months, free)
    check_captions(matcher, months, spread=True)
    cells = Column.stacked([sheet.column(at) for at in months])
    if table.by_item:
        _take_row_labels(matcher, free, months[0])
        figures = {"quantity": cells}
    else:
        figures = _figures_by_row(matcher, table, free, cells)
    matcher.settle()
    assert dates is not None

    others = [at for at in matcher.free() if at not in months]
    mention_passed(matcher, others)
    item = sheet.column(matcher.taken["item"]).repeated(times) if "item" in matcher.taken else None
    labels = [
        sheet.column(at).repeated(times)
        for at in others
        if at < months[-1] or not is_numeric(sheet.column(at))
    ]
    return Layout(dates, item, figures, labels, spread=True)


def _header_dates(matcher: Matcher, months: list[int], date_format: str | None) -> Dates | None:
    sheet, report = matcher.sheet, matcher.report
    lines = sheet.grid.lines

    def across(name: str, texts: list[str]) -> Column:
        stack = Column.stacked([Column.constant(name, text, lines) for text in texts])
        return replace(stack, lines=np.full(len(stack.lines), sheet.header_line))

    texts = [sheet.headers[at] for at in months]
    headers = across("the header", texts)
    if not all(map(month_number, texts)):
        dates = (
            read_dates(headers, date_format, report) if len(lines) else join_dates(headers, headers)
        )
        stamps = texts
    elif years := _years_above(sheet, months):
        dates = join_dates(across("the year", years), headers)
        stamps = [f"{text} {year}" for text, year in zip(texts, years, strict=True)]
    elif (year := matcher.take("year")) is not None:
        dates, stamps = join_dates(sheet.column(year).repeated(len(months)), headers), texts
    else:
        matcher.missing("year", " Or write the year into each month's header, as in Jan 2025.")
        return None

    numbers = [month_number(text) for text in texts]
    if twice := [stamp for at, stamp in enumerate(stamps) if stamp in stamps[:at]]:
        matcher.object("month", f'two columns are headed "{twice[0]}". Keep one for each month.')
    elif all(numbers) and _wraps(numbers, stamps, texts):
        matcher.object(
            "month",
            "the months run past December within one year, as in a fiscal year. "
            "Write the calendar year into each month's header, as in Jan 2025.",
        )
    return dates


def _wraps(numbers: list[int | None], stamps: list[str], texts: list[str]) -> bool:
    years = [stamp.removeprefix(text) for stamp, text in zip(stamps, texts, strict=True)]
    return any(
        (numbers[at - 1], numbers[at]) == (12, 1) and years[at - 1] == years[at]
        for at in range(1, len(numbers))
    )


def _years_above(sheet: Sheet, months: list[int]) -> list[str]:
    """Each month's year, where a row above the header gives it over the first month or over all."""
    years, latest = [], ""
    for at, cell in enumerate(sheet.above):
        latest = cell if year_number(cell) else latest
        if at in months:
            years.append(latest)
    return (
        years
        if all(years) and not any(says(usual_header("", "year"), h) for h in sheet.headers)
        else []
    )


def _refuse_stray_months(matcher: Matcher, months: list[int], free: list[int]) -> None:
    """A column of figures among the months, or headed much like one, must not be lost."""
    sheet = matcher.sheet
    for at in free:
        header = sheet.headers[at]
        summary = says(TOTAL, header) or _TOTAL_WORD.search(key(header)) or says(MONEY, header)
        if summary or (header and says(_SUMMARY, header)) or not is_numeric(sheet.column(at)):
            continue
        named = any(word in MONTH_NAMES for word in re.findall(r"[a-z]+", plain(header)))
        beside = at in (months[0] - 1, months[-1] + 1)
        if months[0] < at < months[-1] or (beside and (named or re.search(r"\d\d", header))):
            matcher.object(
                f"column {at}",
                f'"{sheet.column(at).name}" stands among the months, but is not a month. '
                "Write it like 2025-06, or delete the column.",
            )


def _take_row_labels(matcher: Matcher, free: list[int], first_month: int) -> None:
    if "item" in matcher.taken or "item" in matcher.mapped:
        return
    before = [at for at in free if at < first_month]
    if len(before) == 1:
        matcher.take("item", before)
    elif before:
        matcher.missing("item", example=matcher.sheet.column(before[0]).name)


def _figures_by_row(
    matcher: Matcher, table: Table, free: list[int], cells: Column
) -> dict[str, Column]:
    """Each figure's cells, where a column of labels says which figure each row holds."""
    sheet = matcher.sheet

    def rows_of(name: str, labels: Column) -> Mask:
        theirs = matcher.mapped.get(name)
        pattern = (
            usual_header(table.name, name) if theirs is None else re.compile(re.escape(key(theirs)))
        )
        return np.array([bool(t) and says(pattern, t) for t in labels.values], dtype=bool)[
            labels.codes
        ]

    for at in free:
        labels = sheet.column(at)
        rows = {name: found for name in table.figures if (found := rows_of(name, labels)).any()}
        if rows:
            matcher.taken["figure"] = at
            matcher.report.note(f'The rows of "{labels.name}" give {", ".join(rows)}.')
            unread = ~np.any(list(rows.values()), axis=0)
            matcher.report.left_out("rows of other figures", labels.lines[unread])
            return {
                name: _only(cells, np.tile(found, len(cells.names))) for name, found in rows.items()
            }
    captions = [*sheet.titles, *(sheet.headers[at] for at in free), matcher.report.sheet or ""]
    named = [
        n for n in table.figures if any(says(usual_header(table.name, n), c) for c in captions)
    ]
    if len(named) != 1:
        matcher.object(
            "figure",
            "there is a column for each month, but nothing says what the figures are. "
            f'Label their rows in a column of their own, as in "{table.figures[0]}".',
        )
    return dict.fromkeys(named, cells)


def _only(cells: Column, kept: Mask) -> Column:
    """The column, blank where it is not kept."""
    return replace(
        cells,
        texts=pa.concat_arrays([cells.texts, pa.array([""])]),
        typed=np.append(cells.typed, False),
        codes=np.where(kept, cells.codes, len(cells.texts)),
    )
