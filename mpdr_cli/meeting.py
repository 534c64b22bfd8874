"""`mpdr review` and `mpdr sensitivity`."""

from typing import TYPE_CHECKING, Annotated

import typer

from mpdr_cli.options import HERE, Folder, Format, Formatted, RunId, a_month
from mpdr_cli.terminal import complain, say, section, show_rows, warn
from mpdr_core.months import first_day, parse_month
from mpdr_ledger.reporting.audit import Rows
from mpdr_ledger.reporting.review import Units, latest_review
from mpdr_ledger.storage.connection import reading
from mpdr_report.files import REPORTS, publish
from mpdr_report.last_month import last_month
from mpdr_report.text_formats import to_json

if TYPE_CHECKING:
    from mpdr_report.tornado import Tornado

LONGEST_BAR = 16


def review(
    month: Annotated[
        str | None, typer.Argument(callback=a_month, help="The last closed one, if not given.")
    ] = None,
    folder: Folder = HERE,
    form: Formatted = Format.TABLE,
) -> None:
    """Show a closed month against the plan that decided it."""
    with reading(folder) as db:
        found = latest_review(db, first_day(parse_month(month)) if month else None)
    if form is Format.JSON:
        print(
            to_json(
                {"run_id": found.run.run_id} | {k: v for k, v in vars(found).items() if k != "run"}
            )
        )
    elif form is Format.CSV:
        show_rows(Rows(Units._fields, found.items), form)
    else:
        last = last_month(found)
        say(f"{found.run.setting('name')}: {last.title}\n", "bold")
        for line in *last.verdicts, last.decided_by:
            say(line)
        for table in last.tables:
            say()
            show_rows(table)
        section("Left out", last.caveats)


def sensitivity(run: RunId = None, folder: Folder = HERE, form: Formatted = Format.TABLE) -> None:
    """Show which guesses next month's decision hangs on, and which do not matter."""
    from tasks.sensitivity import tornado_of

    tornado = tornado_of(folder, run)
    if form is Format.JSON:
        print(to_json(tornado.records))
    elif form is Format.CSV:
        show_rows(tornado.table, form)
    else:
        say(f"{tornado.title}\n", "bold")
        for line in tornado.verdicts:
            say(line)
        for table in _drawn(tornado), tornado.table:
            say()
            show_rows(table)
    try:
        page = publish(folder / REPORTS / f"sensitivity-{tornado.run.run_id}.html", tornado.page())
        complain(f"\nChart: {page}")
    except OSError as cause:
        warn(f"the chart could not be written ({cause}).")


def _drawn(tornado: "Tornado") -> Rows:
    rows = []
    for label, low, high, _ in tornado.bars:
        left, right = ("#" * round(LONGEST_BAR * end.length) for end in (low, high))
        rows.append((label, low.regret, f"{left:>{LONGEST_BAR}}|{right}", high.regret))
    return Rows(("Extra cost of keeping it", "If lower", "", "If higher"), rows)
