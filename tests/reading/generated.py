"""Seeded made-up exports: sound ones whose right answer is known, and damaged ones."""

import csv
import io
import random
from collections import Counter
from dataclasses import dataclass

MONTH_NAMES = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug"]
ODD_CELLS = (
    *(
        "",
        " ",
        "-",
        "*",
        "**",
        "Total",
        "合计",
        "0",
        "-0",
        "1e400",
        "9" * 40,
        "1.234",
        "1,234",
        "(5)",
    ),
    *("2025-W07", "13.2025", "01/02/03", "31.02.2025", "0000-00-00", "45366", "480:30", "#N/A"),
    *("Qty", "Item", "Date", "Name", "Week", "Jan", "2025", "Balance", "headings", "column 2"),
    *("Movement Type", "Hire date", "Headcount", "As of March 31, 2025", '"', "a\nb", "\x1f", "²"),
    *(" " * 200 + "1", "1:" * 100, "," * 100, "\uff11\uff12", "\u0663", "<table>", "=1+1"),
)


@dataclass
class Export:
    rows: list
    truth: dict
    """Quantity by month and item."""

    def text(self, separator=","):
        csv.writer(text := io.StringIO(), delimiter=separator).writerows(self.rows)
        return text.getvalue()


def export(seed, size=None):
    draw = random.Random(seed)
    return draw.choice([ledger, pivot])(draw, size or draw.randint(3, 7))


def ledger(draw, size):
    """Transactions, under headers that may be unusual, with a rival or two."""
    sign = draw.choice([1, 1, -1])
    form = draw.choice(["2025-{m:02}-{d:02}", "{d:02}/{m:02}/2025", "{d:02}{m:02}2025"])
    last_day = draw.choice([12, 28])
    header = [draw.choice(names) for names in (["Date", "When"], ["Item", "What"], ["Qty", "N"])]
    extras = draw.sample(["Customer", "Delivery Qty", "Movement Type", "Price"], draw.randint(0, 2))
    once = draw.random() < 0.2
    rows, truth = [header + extras], Counter()
    for number in range(size):
        for line in range(6):
            month, quantity = line // 2 + 1, draw.randint(1, 90)
            is_sale = line % 2 or "Movement Type" not in extras
            cells = {
                "Customer": draw.choice(["Acme", "Borel"]),
                "Delivery Qty": draw.randint(1, 90),
                "Movement Type": 601 if is_sale else 101,
                "Price": 2.5,
            }
            day, item = form.format(m=month, d=draw.randint(2, last_day)), f"P-{number}"
            moved = quantity * (sign if is_sale else 1)
            rows.append([day, "" if once and line else item, moved, *map(cells.get, extras)])
            truth[f"2025-{month:02}", item] += quantity * bool(is_sale)
    return Export([["Acme Works"]] * draw.randint(0, 1) + rows, dict(truth))


def pivot(draw, size):
    """A tree of any depth, with its totals above or below, and no word that marks them."""
    months, above, indent = draw.randint(4, 8), draw.random() < 0.5, draw.choice(["", "  "])
    names, truth = iter(range(10**9)), {}

    def branch(depth, level):
        name = f"N-{next(names)}"
        if not depth:
            figures = [draw.randint(0, 300) for _ in range(months)]
            truth.update({(f"2025-{m + 1:02}", name): q for m, q in enumerate(figures)})
            return [[indent * level + name, *figures]], figures
        parts = [branch(depth - 1, level + 1) for _ in range(draw.randint(2, 3))]
        figures = [sum(column) for column in zip(*(sums for _, sums in parts), strict=True)]
        own, below = [[indent * level + name, *figures]], [row for rows, _ in parts for row in rows]
        return own + below if above else below + own, figures

    depth = draw.randint(0, 3)
    rows = [row for _ in range(size) for row in branch(depth, 0)[0]]
    header = [draw.choice(["Item", "Row Labels", ""]), *(f"{m}-25" for m in MONTH_NAMES[:months])]
    return Export([header, *rows], truth)


def damaged(seed):
    """An export with cells, rows and columns changed at random."""
    draw = random.Random(seed)
    rows = [list(row) for row in export(seed, 2).rows[: draw.choice([1, 2, 4, 99])]]
    for _ in range(draw.choice([1, 2, 5, 20])):
        row = draw.choice(rows[:2] if draw.random() < 0.4 else rows)
        match draw.randrange(6):
            case 0:
                rows.insert(draw.randint(0, len(rows)), list(row))
            case 1:
                rows.insert(
                    draw.randint(0, len(rows)), draw.choices(ODD_CELLS, k=draw.randint(1, 5))
                )
            case 2:
                at, cells = draw.randint(0, 4), draw.choices(ODD_CELLS, k=3)
                rows = [[*row[:at], draw.choice(cells), *row[at:]] for row in rows]
            case _:
                row[draw.randrange(len(row))] = draw.choice(ODD_CELLS)
    return Export(rows, {}).text(draw.choice(",;\t|"))


def any_settings(seed):
    draw = random.Random(seed)
    choices = {
        "item": ["", "headings", "column 1", "column 2"],
        "month": ["", "headings", "column 1"],
        "quantity": ["column 3", "Qty"],
        "header_row": [0, 1, 2],
        "dated": ["2025", "2025-03", "name", "title"],
        "date_format": ["%V.%G", "%d/%m/%Y", "%V"],
        "keep": [{"column 2": ["P-0", "N-1", ""]}],
        "drop": [{"column 1": ["Total", ""]}],
        "fill_down": [["column 1"], ["column 2"]],
        "negate": [True, False],
        "since": ["2025-02"],
        "totals": [["N-0"]],
        "overlap": ["add"],
    }
    return {
        key: draw.choice(choices[key]) for key in draw.sample(list(choices), draw.randint(0, 2))
    }
