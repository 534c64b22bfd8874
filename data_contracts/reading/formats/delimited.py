"""Splits CSV and its kin into cells, keeping the true line number of every row."""

import csv
import io
import re
from collections import Counter
from itertools import islice

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv as arrow_csv

from data_contracts.reading.cells import Grid, Integers, Score, matching, rows_of
from data_contracts.reading.formats.size_limits import MAX_COLUMNS, MAX_ROWS
from data_contracts.reading.report import Report

_SEPARATORS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas"}
_DECLARATION = re.compile(rb'"?sep=([\t!-~])"?[,;\t ]*(?=[\r\n])', re.IGNORECASE)
_SAMPLE_BYTES = 120_000
_SAMPLE_ROWS = 200
_MOST_PADDING = 20
"""Cells for each byte. One very wide line among many short ones would fill memory with blanks."""
_UNCLOSED_QUOTE = 'a quotation mark (") is not closed, and swallows the lines after it. Remove it.'


def read_delimited(data: bytes, score: Score, report: Report) -> Grid:
    """`data` is UTF-8."""
    line_count = _count_lines(data)
    report.require_within(line_count, MAX_ROWS, "lines")
    if declared := _DECLARATION.match(data):
        data, separator = data[declared.end() :], declared[1].decode()
    else:
        separator = max(_SEPARATORS, key=lambda mark: _fitness(_sample(data, mark), score))
    report.note(f"Columns are separated by {_SEPARATORS.get(separator, separator)}.")

    sample = _sample(data, separator)
    if any(re.match(' +"', cell) for row in sample for cell in row):
        data = re.sub(re.escape(separator.encode()) + b' +"', separator.encode() + b'"', data)
        sample = _sample(data, separator)
    width, _ = _usual_width(sample)
    report.require_within(width, MAX_COLUMNS, "columns")
    try:
        cells, fields = _split(data, separator, width, report)
    except (pa.ArrowInvalid, csv.Error):
        raise report.refusal("format", _UNCLOSED_QUOTE) from None
    lines = np.arange(len(fields)) + 1
    if len(lines) != line_count:
        lines = _lines_despite_breaks(cells, fields, separator, width, report)
    return Grid(cells, lines, separator, fields)


def _count_lines(data: bytes) -> int:
    ends = data.count(b"\n")
    if b"\r" in data:
        ends += data.count(b"\r") - data.count(b"\r\n")
    return ends + (not data.endswith((b"\n", b"\r")))


def _sample(data: bytes, separator: str) -> list[list[str]]:
    text = io.StringIO(data[:_SAMPLE_BYTES].decode(errors="ignore"), newline="")
    return list(islice(csv.reader(text, delimiter=separator), _SAMPLE_ROWS))


def _usual_width(rows: list[list[str]]) -> tuple[int, int]:
    """The commonest number of fields above one, and how many rows have it."""
    widths = Counter(len(row) for row in rows if len(row) > 1)
    return max(widths.items(), key=lambda pair: pair[::-1], default=(1, 0))


def _fitness(rows: list[list[str]], score: Score) -> tuple[int, int]:
    headers = [score([cell.strip() for cell in row]) for row in rows[:30]]
    return max(headers, default=0), _usual_width(rows)[1]


def _split(data: bytes, separator: str, width: int, report: Report) -> tuple[pa.Table, Integers]:
    """Arrow splits the rows of the usual width; titles and other odd rows are slotted back in."""
    odd: dict[int, str] = {}

    def set_aside(row: arrow_csv.InvalidRow) -> str:
        odd[row.number - 1] = row.text
        return "skip"

    names = [str(at) for at in range(width)]
    cells = arrow_csv.read_csv(
        pa.BufferReader(data),
        # Arrow numbers the odd rows only when it reads on one thread.
        arrow_csv.ReadOptions(column_names=names, use_threads=False, block_size=1 << 22),
        arrow_csv.ParseOptions(
            delimiter=separator,
            newlines_in_values=True,
            ignore_empty_lines=False,
            invalid_row_handler=set_aside,
        ),
        arrow_csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string()), check_utf8=False),
    )
    fields = np.full(len(cells) + len(odd), width)
    if not odd:
        return cells, fields

    rows = [next(csv.reader([text], delimiter=separator), []) for text in odd.values()]
    fields[list(odd)] = [len(row) for row in rows]
    widest = max(width, int(fields.max()))
    report.require_within(widest, MAX_COLUMNS, "columns")
    if widest * len(fields) > _MOST_PADDING * len(data) + MAX_COLUMNS:
        problem = f"it has {widest:,} fields, far more than most lines."
        raise report.refusal("format", problem, int(fields.argmax()) + 1)
    blanks = pa.repeat("", len(cells))
    for at in range(width, widest):
        cells = cells.append_column(str(at), blanks)
    usual = np.delete(np.arange(len(fields)), list(odd))
    order = np.argsort(np.concatenate([usual, list(odd)]), kind="stable")
    return rows_of(pa.concat_tables([cells, Grid.of_rows(rows, widest).cells]), order), fields


def _lines_despite_breaks(
    cells: pa.Table, fields: Integers, separator: str, width: int, report: Report
) -> Integers:
    """Each row's first line where cells hold line breaks, unless a stray quote put them there."""
    breaks = np.zeros(len(cells), dtype=np.int64)
    swallows = np.zeros(len(cells), dtype=bool)
    for column in cells.columns:
        rows = np.flatnonzero(matching(column, r"[\r\n]"))
        broken = column.take(rows)
        inside = np.asarray(pc.count_substring_regex(broken, r"\r\n|\r|\n"))
        separators = np.asarray(pc.count_substring(broken, separator))
        breaks[rows] += inside
        like_rows = (separators >= inside * (width - 1)) | (fields[rows] != width)
        swallows[rows] |= like_rows & (separators >= width - 1) & matching(broken, r"\d")
    lines: Integers = np.arange(len(cells)) + 1 + np.cumsum(breaks) - breaks
    report.each("format", lines, swallows, lambda _: _UNCLOSED_QUOTE)
    return lines
