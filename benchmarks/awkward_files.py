"""Time for ten times the size, of files that are shaped to make a parser slow."""

from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.measuring import timed
from data_contracts.reading import read_table
from data_contracts.tables import SALES
from tests.reading.generated import export

SIZES = (10_000, 100_000)
RUNS = (
    " ",
    ",",
    "1",
    "1:",
    "-",
    "a ",
    "(",
    "*",
    "total ",
    "qty",
    "1.",
    "'",
    "오전 ",
    "단위 ",
    "\xa0",
)
TABLE = "Date;Item;Qty\n2025-01-02;A;1\n"


def in_every_place(run: str) -> Callable[[int], str]:
    def text(size: int) -> str:
        cell = f"1{run * (size // len(run.encode()))}x"
        return "@\nDate;Item;Qty;@\n2025-01-02;@;1;\n@;A;1;\n2025-01-03;A;@;\n@".replace("@", cell)

    return text


def lines(line: Callable[[int], str], header: str = TABLE) -> Callable[[int], str]:
    return lambda size: header + "\n".join(map(line, range(size // 2)))


SHAPES = {
    **{f"a run of {run!r}": in_every_place(run) for run in RUNS},
    "a generated tree": lambda size: export(5, size // 50).text(),
    "rows that are all alike": lines(lambda n: f"P{n};1;1", "Item;2025-01;2025-02\n"),
    "rows of small figures": lines(lambda n: f"P{n};{n % 3};{n % 5}", "Item;2025-01;2025-02\n"),
    "a total after each line": lines(lambda n: f"2025-01-02;P{n};1\n;* P{n};1"),
    "a named total after each": lines(lambda n: f"2025-01;P{n};1\n2025-01;P{n} Total;1"),
    "a heading over each line": lines(lambda n: f"P{n}\n2025-01-02;1", "Date;Qty\n"),
    "a header over each line": lines(lambda n: f"Title\n{TABLE}", ""),
    "quotes that never close": lines(lambda n: f'2025-01-02;"P{n};1'),
    "a column for each item": lambda size: "\n".join(
        ";".join([first, *(cell.format(n) for n in range(size // 25))])
        for first, cell in (("Month", "P{}"), ("2025-01", "{}"), ("2025-02", "7"))
    ),
    "tags that never close": lambda size: "<html>" + "<table><tr><td a='" * size,
    "tables within tables": lambda size: "<html>" + "<table><tr><td>1<td>" * size,
}


def main() -> None:
    print("| Shape | Seconds at the larger size | Times the smaller |")
    print("|---|---:|---:|")
    with TemporaryDirectory() as folder:
        path = Path(folder) / "sales.csv"
        for name, text in SHAPES.items():
            seconds = []
            for size in SIZES:
                path.write_text(text(size), "utf-8")
                seconds.append(timed(lambda: read_table(path, SALES), 2)[1])
            print(f"| {name} | {seconds[1]:.2f} | {seconds[1] / seconds[0]:.1f}x |", flush=True)
