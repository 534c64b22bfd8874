"""Rows as sheets of a workbook, in which numbers and dates are real and text stays text."""

import json
import math
from collections.abc import Sequence
from datetime import date, datetime
from decimal import Decimal
from io import BytesIO
from typing import Any
from unicodedata import east_asian_width

from xlsxwriter import Workbook

from mpdr_report.phrases import printable

MOST_ROWS = 1_048_576
LONGEST_TEXT = 32_767
LONGEST_NAME = 31
ROWS_MEASURED = 200
NARROWEST, WIDEST = 11, 100

HEADING = {"bold": True, "font_color": "#FFFFFF", "bg_color": "#1F4E79"}
STYLES: dict[str, dict[str, object]] = {
    "heading": HEADING,
    "right heading": HEADING | {"align": "right"},
    "month heading": HEADING | {"num_format": "mmm yyyy"},
    "text": {"num_format": "@", "valign": "top"},
    "long text": {"text_wrap": True, "valign": "top"},
    "whole": {"num_format": "#,##0"},
    "fraction": {"num_format": "#,##0.00"},
    "small fraction": {"num_format": "0.0000"},
    "date": {"num_format": "yyyy-mm-dd"},
    "time": {"num_format": "yyyy-mm-dd hh:mm:ss"},
}


class Money(float):
    """A number that its cell's format shows with the book's currency."""


class Book:
    """With `streaming`, rows go to temporary files instead of staying in memory."""

    def __init__(self, *, streaming: bool = False, currency: str = "") -> None:
        self._file = BytesIO()
        storage = "constant_memory" if streaming else "in_memory"
        self._book = Workbook(self._file, {storage: True, "remove_timezone": True})
        self._styles = {name: self._book.add_format(style) for name, style in STYLES.items()}
        self._currency = printable(currency).replace('"', "'")[:LONGEST_NAME]
        self._money = self._book.add_format({"num_format": f'#,##0.00" {self._currency}"'})

    def add(self, name: str, header: Sequence[str | date], rows: Sequence[Sequence[Any]]) -> None:
        """Rows beyond Excel's limit go on to "name (2)" and so on, each under the same header."""
        room = MOST_ROWS - 1
        for number, start in enumerate(range(0, len(rows) or 1, room), 1):
            suffix = f" ({number})" if start else ""
            sheet = self._book.add_worksheet(name[: LONGEST_NAME - len(suffix)] + suffix)
            self._head(sheet, header, rows[:ROWS_MEASURED])
            for row, cells in enumerate(rows[start : start + room], 1):
                for column, value in enumerate(cells):
                    self._write(sheet, row, column, value)

    def hint(self, name: str, title: str, text: str) -> None:
        """A note that Excel shows beside a sheet's first cell, and that is in no cell."""
        note = {"validate": "any", "input_title": title, "input_message": text}
        self._book.get_worksheet_by_name(name).data_validation(0, 0, 0, 0, note)

    def finished(self) -> bytes:
        self._book.close()
        return self._file.getvalue()

    def _head(self, sheet: Any, header: Sequence[str | date], top: Sequence[Sequence[Any]]) -> None:
        for column, heading in enumerate(header):
            values = [row[column] for row in top]
            width = max(_width(each, self._currency) for each in [heading, *values]) + 2
            sheet.set_column(column, column, min(max(width, NARROWEST), WIDEST))
            if isinstance(heading, date):
                sheet.write_datetime(0, column, heading, self._styles["month heading"])
            else:
                figures = any(
                    type(value) in (int, float, Money, date, datetime) for value in values
                )
                style = self._styles["right heading" if figures else "heading"]
                sheet.write_string(0, column, heading, style)
        sheet.freeze_panes(1, 1)
        sheet.repeat_rows(0)
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)

    def _write(self, sheet: Any, row: int, column: int, value: Any) -> None:
        match value:
            case None:
                pass
            case bool():
                sheet.write_boolean(row, column, value)
            case Money() if self._currency and math.isfinite(value):
                sheet.write_number(row, column, value, self._money)
            case float() | int() | Decimal() if math.isfinite(value):
                style = "small fraction" if -1 < value < 1 else "fraction"
                sheet.write_number(
                    row, column, value, self._styles[style if value % 1 else "whole"]
                )
            case date():
                style = "time" if isinstance(value, datetime) else "date"
                sheet.write_datetime(row, column, value, self._styles[style])
            case list() | dict():
                self._text(sheet, row, column, json.dumps(value, ensure_ascii=False, default=str))
            case _:
                self._text(sheet, row, column, str(value))

    def _text(self, sheet: Any, row: int, column: int, text: str) -> None:
        if len(text) > LONGEST_TEXT:
            mark = " [cut: too long for a cell]"
            text = text[: LONGEST_TEXT - len(mark)] + mark
        style = self._styles["long text" if len(text) > WIDEST else "text"]
        if text.startswith("<r>") and text.endswith("</r>"):
            # XlsxWriter would take this for its own markup, and store it unescaped.
            sheet.write_rich_string(row, column, text[0], text[1], text[2:], style)
        else:
            sheet.write_string(row, column, text, style)


def _width(value: object, currency: str) -> int:
    """In characters, of which a Korean one takes two."""
    text = f"{value:,.2f}" if isinstance(value, float) else str(value)
    if isinstance(value, Money) and currency:
        text += f" {currency}"
    return len(text) + sum(east_asian_width(letter) in "WF" for letter in text)
