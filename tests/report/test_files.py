import re
import subprocess
import sys

import pytest

from mpdr_ledger.errors import NotInLedger
from mpdr_report import write_reports
from tests.report.awkward_plant import SALES, SALES_FILE
from tests.support.plants import replan, rows, write_sales


def listing(folder):
    return {path.name for path in (folder / "reports").iterdir()}


def test_the_latest_plan_is_the_default_and_is_also_latest_html(copied):
    page, workbook, latest = write_reports(str(copied))
    assert (page.name, workbook.name, latest.name) == ("run-4.html", "run-4.xlsx", "latest.html")
    assert listing(copied) == {page.name, workbook.name, latest.name}
    assert page.read_bytes() == latest.read_bytes()


def test_a_past_run_leaves_latest_html_alone(copied):
    write_reports(copied, 2)
    assert listing(copied) == {"run-2.html", "run-2.xlsx"}


def test_a_past_report_is_unchanged_by_later_facts_and_plans(awkward, copied):
    restated = {name: [sold + 1 for sold in series] for name, series in SALES.items()}
    write_sales(copied / "inbox" / SALES_FILE, restated)
    (copied / "inbox" / "stock.csv").unlink()
    replan(copied)
    assert rows(copied, "FROM restatements")
    page, _ = write_reports(copied, 4)
    notice = re.compile(r'<div class="notices".*?</div>', re.DOTALL)
    assert "run 5 replaced it" in notice.search(now := page.read_text("utf-8"))[0]
    then = (awkward / "reports" / "run-4.html").read_text("utf-8")
    assert notice.sub("", now).split() == notice.sub("", then).split()


def test_a_report_shows_no_month_or_shock_after_its_run(copied):
    page = write_reports(copied, 1)[0].read_text("utf-8")
    assert f'"sold":{[float(n) for n in SALES["007"][:7]]}'.replace(" ", "") in page
    assert "Shock 1" not in page


def test_an_unwritable_workbook_raises_after_the_page_is_written(copied):
    (copied / "reports" / "run-4.xlsx").mkdir(parents=True)
    with pytest.raises(OSError, match=r"run-4\.xlsx'$"):
        write_reports(copied)
    assert listing(copied) == {"run-4.html", "latest.html", "run-4.xlsx"}


def test_an_unknown_run_writes_nothing(copied):
    with pytest.raises(NotInLedger, match="no run 9"):
        write_reports(copied, 9)
    assert not (copied / "reports").exists()


def test_importing_the_package_loads_no_heavy_library():
    code = "import sys, mpdr_report.files, mpdr_report.summary; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"jinja2", "xlsxwriter", "plotly", "numpy", "mpdr_core.backtest"} & set(loaded)
