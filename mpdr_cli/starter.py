"""The files that a new plant starts with."""

import json
import shutil
from collections.abc import Mapping
from pathlib import Path
from string import Template

import typer

from data_contracts.findings import refuse_errors
from data_contracts.preview import preview
from data_contracts.reading.advice import as_toml
from data_contracts.settings.files import FileSettings
from data_contracts.settings.folder import FILE
from data_contracts.tables import (
    BILL_COLUMNS,
    MATERIAL_FIGURES,
    MATERIAL_TEXTS,
    ROUTING_COLUMNS,
    TABLES,
)
from mpdr_cli.reading_options import with_options
from mpdr_cli.terminal import warn
from mpdr_core.wording import argument, counted
from mpdr_ledger.reporting.audit import Rows
from mpdr_report.text_formats import write_csv

TEMPLATES = Path(__file__).parent / "templates"
ITEM_FIGURES = ("hours_per_unit", "holding_cost", "backorder_cost")
FAMILY = "\n[families.{}]\n# hours_per_unit = 1\n# holding_cost = 0.5\n"
MOST_FAMILIES = 40


def start_plant(folder: Path, sales: Path | None, settings: FileSettings) -> list[str]:
    """Write what is not there yet, and return the steps that are left to the planner."""
    items: list[str] = []
    last_months: list[str] = []
    families: Mapping[str, str] = {}
    if sales:
        seen = preview(sales, "sales", settings)
        refuse_errors(map(with_options, seen.findings))
        items = sorted(set(seen.frame["item"])) if "item" in seen.frame else ["product"]
        families = seen.families
        last_months = sorted(set(seen.frame["month"]))[-2:]
        warn(*(with_options(finding).detail for finding in seen.findings))

    inbox = folder / "inbox"
    inbox.mkdir(parents=True, exist_ok=True)
    if sales:
        is_known = settings.fits(sales.name) or sales.name.casefold().startswith("sales")
        name = sales.name if is_known else f"sales_{sales.name}"
        if settings.pattern and not settings.fits(name):
            raise typer.BadParameter(f"--pattern does not fit {sales.name}; nothing was changed")
        if sales.resolve().parent == inbox.resolve():
            if name != sales.name:
                settings = settings.model_copy(update={"pattern": sales.name})
        elif (inbox / name).exists():
            raise FileExistsError(f"{inbox / name} exists already; nothing was changed.")
        else:
            shutil.copyfile(sales, inbox / name)
    else:
        write_table(inbox / "sales.csv", Rows(("month", "item", "quantity"), []))
    write_table(
        inbox / "workforce.csv", Rows(("month", "headcount"), [(m, None) for m in last_months])
    )
    if not any(folder.glob("items.*")):
        write_table(folder / "items.csv", _item_list(items, families))
    headers = {name: table.keys + table.figures for name, table in TABLES.items()}
    headers |= {"routings": ROUTING_COLUMNS, "bom": BILL_COLUMNS}
    headers |= {"materials": MATERIAL_TEXTS + MATERIAL_FIGURES}
    for name, columns in headers.items():
        write_table(folder / "templates" / f"{name}.csv", Rows(columns, []))

    chosen = settings.given()
    lines = ["", "[files.sales]", *as_toml(chosen)]
    text = Template((TEMPLATES / FILE).read_text("utf-8")).substitute(
        name=_quoted(folder.resolve().name),
        files="\n".join(lines) if chosen else "",
        families="".join(
            FAMILY.format(_quoted(name)) for name in sorted(set(families.values()))[:MOST_FAMILIES]
        ),
    )
    (folder / FILE).write_text(text.rstrip() + "\n", "utf-8")

    listed = f"give each of the {counted(len(items), 'item')}" if items else "list each item, with"
    steps = [
        f"In {folder / FILE}, fill in the figures marked FILL IN, and take the # off their lines: "
        "the wage, the costs of a hire, a layoff and overtime, and a typical item's figures.",
        f"In {folder / 'items.csv'}, {listed} its own hours and costs where you know them. A blank "
        f"takes {'that of its family or ' * bool(families)}the default in {FILE}.",
        f"In {inbox / 'workforce.csv'}, fill in the headcount at each month's end.",
        f"Plan: mpdr run -C {argument(str(folder))}",
    ]
    if not sales:
        steps.insert(0, f"Put your sales export in {inbox}, under a name that starts with sales.")
    return steps


def start_empty(folder: Path) -> None:
    """For the desk, which leads from there."""
    start_plant(folder, None, FileSettings())
    for name in "sales", "workforce":
        (folder / "inbox" / f"{name}.csv").unlink()


def _item_list(items: list[str], families: Mapping[str, str]) -> Rows:
    if not families:
        return Rows(("item", *ITEM_FIGURES), [(item, None, None, None) for item in items])
    rows = [(item, families.get(item), None, None, None) for item in items]
    return Rows(("item", "family", *ITEM_FIGURES), rows)


def write_table(path: Path, rows: Rows) -> None:
    """A file that is there already is left as it is."""
    if not path.exists():
        path.parent.mkdir(parents=True, exist_ok=True)
        text = "".join(str(cell) for row in rows.rows for cell in row)
        encoding = "utf-8" if text.isascii() else "utf-8-sig"
        with path.open("w", encoding=encoding, newline="") as file:
            write_csv(rows, file)


def _quoted(text: str) -> str:
    return json.dumps(text, ensure_ascii=False)
