"""Properties over seeded exports. `make test-long` tries far more of them."""

import io
import random

import openpyxl
import pytest

from tests.reading.generated import any_settings, damaged, export

pytestmark = pytest.mark.slow

TABLES = ("sales", "sales", "stock", "production", "forecast", "workforce", "calendar", "items")


def seeds(brief, long):
    batches = [range(start, start + long // 4) for start in range(brief, long, long // 4)]
    return [range(brief), *(pytest.param(each, marks=pytest.mark.long) for each in batches)]


@pytest.mark.parametrize("seeds", seeds(25, 800))
def test_a_sound_export_is_read_rightly_or_advice_leads_there(read, seeds):
    for seed in seeds:
        made = export(seed)
        outcome = read(made.text())
        followed = [read(made.text(), **way).monthly for way in outcome.advice]
        assert made.truth in (followed if outcome.errors else [outcome.monthly]), seed


@pytest.mark.parametrize("seeds", [*seeds(80, 4_000), [458, 3004, 3878]])
def test_a_damaged_export_is_read_or_refused_and_all_advice_works(read, seeds):
    for seed in seeds:
        text, table, settings = damaged(seed), TABLES[seed % len(TABLES)], any_settings(seed)
        for way in read(text, table, **settings).advice:
            followed = read(text, table, **settings | way)
            assert (seed, followed.errors, followed.frame.empty) == (seed, [], False)


@pytest.mark.parametrize("seeds", seeds(30, 1_000))
def test_damaged_bytes_of_any_format_give_no_traceback(read, seeds):
    book = openpyxl.Workbook()
    for row in (rows := export(1).rows):
        book.active.append(row)
    book.save(saved := io.BytesIO())
    cells = "".join(f"<tr><td rowspan=1>{'<td colspan=1>'.join(map(str, row))}" for row in rows)
    xml = "".join(
        f"<Row>{''.join(f'<Cell><Data>{cell}</Data></Cell>' for cell in row)}</Row>" for row in rows
    )
    files = [
        saved.getvalue(),
        f"<html><table>{cells}</table>".encode(),
        f"MIME-Version: 1.0\nContent-Type: text/html; charset=utf-8\n\n<table>{cells}".encode(),
        '<?xml version="1.0"?><Workbook xmlns="urn:schemas-microsoft-com:office:spreadsheet">'
        f"<Worksheet><Table>{xml}</Table></Worksheet></Workbook>".encode(),
        export(1).text().encode("utf-16"),
    ]
    for seed in seeds:
        draw = random.Random(seed)
        data = bytearray(files[seed % len(files)])
        for _ in range(draw.randint(1, 4)):
            at = draw.randrange(len(data))
            data[at : at + draw.choice([0, 1, 1, 40])] = draw.choice(
                [draw.randbytes(1), b"9999", b""]
            )
        outcome = read(bytes(data))
        assert all(error.startswith("sales.csv") for error in outcome.errors), seed


def test_rows_that_add_up_by_chance_are_seldom_taken_for_totals(read):
    """Few months and small figures are the worst case. None may be left out without a word."""
    doubted = 0
    for seed in range(100):
        draw = random.Random(seed)
        months, most = draw.randint(1, 4), draw.choice([3, 10, 40])
        rows = [[draw.randint(0, most) for _ in range(months)] for _ in range(draw.randint(3, 30))]
        header = ",".join(f"2025-{month + 1:02}" for month in range(months))
        lines = (f"P{at},{','.join(map(str, row))}" for at, row in enumerate(rows))
        outcome = read("\n".join([f"item,{header}", *lines]))
        doubted += bool(outcome.errors or outcome.warnings)
        assert outcome.errors or outcome.warnings or len(outcome.frame) == months * len(rows)
    assert doubted <= 1
