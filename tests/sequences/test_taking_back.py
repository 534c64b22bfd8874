"""A file never takes back what it does not speak of, and `withdraw` takes back all that it did."""

import pytest

from data_contracts.findings import InputRefused
from mpdr_ledger import NotInLedger
from mpdr_ledger.storage.chain import verify
from mpdr_ledger.storage.connection import reading
from mpdr_ledger.writing.verdicts import give_verdict
from tasks.arriving import give_word
from tasks.replay import replay
from tasks.set_aside import set_aside
from tasks.withdrawals import put_back
from tests.support.desks import at_the_desk, table_in, words
from tests.support.plants import accept, close, months, replan, rows, value, withdraw, write

FACTS = "SELECT table_name, month, item, field, value FROM facts_after(2147483647) ORDER BY ALL"
PLAN = "SELECT * EXCLUDE (run_id) FROM item_plan WHERE run_id = ? ORDER BY ALL"


def export(month, a, b=40):
    return f"month,item,quantity\n{month},A,{a}\n{month},B,{b}\n"


def month_ends(folder, month, text, name="sales.csv"):
    (folder / "inbox" / name).write_text(text)
    write(folder / f"inbox/workforce_{month}.csv", "month,headcount", [(month, 20)])
    return replan(folder)


def sold(folder):
    sql = "SELECT strftime(month, '%Y-%m'), sum(quantity) FROM sales WHERE month > '2024-06-01'"
    return dict(rows(folder, f"{sql} GROUP BY 1"))


def lines(month, *days):
    return "".join(f"{month}-{day:02},{item},10\n" for day in days for item in "AB")


@pytest.fixture
def august(june):
    month_ends(june, "2024-07", export("2024-07", 100))
    month_ends(june, "2024-08", export("2024-08", 110))
    return june


def test_a_corrected_july_shows_what_it_changes_and_leaves_august_alone(august):
    with at_the_desk(august) as visitor:
        asked = visitor.upload("sales.csv", export("2024-07", 95).encode())
        assert table_in(asked, "totals") == [("Sales", "2024-07", "140", "135")]
        for _ in range(2):
            visitor.press(asked, "/files/same-name", replaces="true").raise_for_status()
    run = replan(august)
    assert sold(august) == {"2024-07": 135, "2024-08": 150}
    assert rows(august, "SELECT as_of::TEXT, status FROM runs WHERE run_id = ?", [run]) == [
        ("2024-08-01", "planned")
    ]


def test_a_wrong_years_file_leaves_later_months_and_its_withdrawal_restores_its_own(august):
    before = rows(august, FACTS)
    with at_the_desk(august) as visitor:
        visitor.replace("sales.csv", export("2023-12", 7))
        replan(august)
        assert sold(august) == {"2024-07": 140, "2024-08": 150}
        shown = visitor.get("/files/withdraw?file=sales.csv&last_version=true")
        assert table_in(shown, "totals") == [("Sales", "2023-12", "47", "nothing")]
        for _ in range(2):
            visitor.press(shown, "/files/withdraw", name="planner", reason="x").raise_for_status()
        assert "rests on figures that have been withdrawn" in words(visitor.get("/"))
    assert rows(august, FACTS) == before
    assert (august / "inbox/sales.csv").read_text() == export("2024-08", 110)
    assert rows(august, PLAN, [replan(august)]) == rows(august, PLAN, [3])
    assert value(august, "SELECT count(*) FROM withdrawals") == 1


def test_going_back_in_time_waits_and_a_copy_brings_the_month_back(august):
    withdraw(august, "sales.csv", last_version=True)
    run = replan(august)
    ((status, why),) = rows(august, "SELECT status, message FROM runs WHERE run_id = ?", [run])
    assert (status, "goes back in time" in why) == ("proposed", True)
    assert value(august, "SELECT max(run_id) FROM decisions") == 3
    run = month_ends(august, "2024-08", export("2024-08", 110), "sales_august.csv")
    assert rows(august, PLAN, [run]) == rows(august, PLAN, [3])


@pytest.mark.parametrize("corrected", ["2024-08-31,A,114\n", ""], ids=["redated", "removed"])
def test_a_correction_takes_its_stray_line_with_it(june, corrected):
    head, days = "date,item,quantity\n", range(1, 31, 3)
    month_ends(june, "2024-07", head + lines("2024-07", *days, 31))
    right = head + lines("2024-08", *days, 30)
    month_ends(june, "2024-08", right + "2024-07-15,A,114\n")
    assert sold(june)["2024-07"] == 220 + 114
    month_ends(june, "2024-08", right + corrected)
    assert sold(june) == {"2024-07": 220, "2024-08": 220 + 114 * bool(corrected)}


@pytest.mark.parametrize(("corrects", "july"), [(True, 220), (False, 334)])
def test_where_it_may_be_the_next_export_the_planner_is_asked(june, corrects, july):
    head, days = "date,item,quantity\n", range(1, 31, 3)
    month_ends(june, "2024-07", head + lines("2024-07", *days, 31))
    month_ends(june, "2024-08", head + lines("2024-08", *days, 30) + "2024-07-15,A,114\n")
    with at_the_desk(june) as visitor:
        rolled = head + lines("2024-08", *days, 30) + lines("2024-09", *days, 30)
        asked = visitor.replace("sales.csv", rolled)
        assert "2024-07 goes from 334 to 220" in words(asked)
        with pytest.raises(InputRefused, match="lacks lines that its last version had"):
            accept(june)
        visitor.press(asked, "/files/succession", corrects=str(corrects)).raise_for_status()
    replan(june)
    assert sold(june)["2024-07"] == july
    with pytest.raises(NotInLedger, match=r"has taken inbox/sales\.csv in already"):
        give_word(june, "sales.csv", corrects=not corrects)


def test_stock_that_came_as_sales_goes_with_its_answers_and_can_be_put_back(june):
    before, settings = rows(june, FACTS), (june / "plant.toml").read_text()
    count = "month,item,on hand,reserved\n2024-07,A,900,3\n2024-07,B,700,1\n"
    with at_the_desk(june) as visitor:
        asked = visitor.upload("count.csv", count.encode(), "sales")
        visitor.press(asked, "/files/answer", answer='quantity = "on hand"').raise_for_status()
        (name,) = (path.name for path in june.glob("inbox/*count*"))
        replan(june)
        mistaken = rows(june, FACTS)
        withdraw(june, name)
        assert rows(june, FACTS) == before != mistaken
        assert "on hand" not in (june / "plant.toml").read_text()
        assert (june / "plant.toml").read_text().startswith(settings)
        listed = visitor.get("/files")
        assert f"{name} Withdrawn by" in words(listed)
        for _ in range(2):
            visitor.press(listed, "/files/put-back", name="planner").raise_for_status()
    assert (rows(june, FACTS), set_aside(june)) == (mistaken, [])
    assert not accept(june).arrivals
    with reading(june) as db:
        assert verify(db).faults == ()


def test_a_rejected_months_files_are_withdrawn_and_earlier_runs_still_replay(june):
    costs = rows(june, "FROM planned_vs_actual ORDER BY ALL")
    close(june, "2024-07", {"A": 5000, "B": 40}, headcount=200)
    give_verdict(june, replan(june, overrides=['approval.when="always"']), "rejected", "wrong")
    for name in "sales_2024-07.csv", "inbox/WORKFORCE_2024-07.csv":
        withdraw(june, name)
    assert rows(june, PLAN, [replan(june)]) == rows(june, PLAN, [1])
    assert rows(june, "FROM planned_vs_actual ORDER BY ALL") == costs
    assert replay(june, 2).differences == ()


def test_a_deleted_file_is_listed_withdrawn_and_restored(june):
    write(
        path := june / "inbox/stock.csv", "month,item,quantity", [("2024-06", x, 9) for x in "AB"]
    )
    replan(june)
    path.unlink()
    with at_the_desk(june) as visitor:
        assert "but their figures count stock.csv" in words(visitor.get("/files"))
    withdraw(june, "stock.csv")
    replan(june)
    counted = "SELECT count(*) FROM planned_vs_actual WHERE component = 'inventory'"
    assert value(june, "SELECT count(*) FROM stock") == value(june, counted) == 0
    put_back(june, "stock.csv", "")
    replan(june)
    assert (value(june, "SELECT count(*) FROM stock"), value(june, counted)) == (2, 1)


def test_a_withdrawn_calendar_gives_back_the_closed_months_that_had_been_kept(june):
    def calendar(first, hours):
        lines = [(month, hours) for month in months(first, 25)]
        write(june / "inbox/calendar.csv", "month,hours", lines)
        replan(june)
        return rows(june, FACTS)

    calendar("2024-01", 150)
    before = calendar("2024-07", 155)
    calendar("2024-01", 15)
    withdraw(june, "calendar.csv", last_version=True)
    assert rows(june, FACTS) == before
