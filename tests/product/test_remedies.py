"""A file that is refused has its remedy on the page, and is not asked about twice."""

import re
from datetime import date
from html import unescape

import pytest

from data_contracts.findings import InputRefused
from data_contracts.settings.plant_toml import reading_settings
from mpdr_core.months import label, month_of
from tests.support.desks import at_the_desk, table_in, words
from tests.support.plants import (
    SALES,
    accept,
    add_settings,
    close,
    edit,
    replan,
    rows,
    small_plant,
    write,
    write_sales,
)


def test_an_answer_is_remembered_by_the_layout_whatever_the_files_name(plant):
    add_settings(plant, '[files.sales]\nquantity = "quantity"\nkeep = { item = ["A", "B"] }')

    def export(month):
        return f"Date,SKU,Shipped,Ordered\n{month},A,100,700\n{month},B,40,280\n".encode()

    with at_the_desk(plant) as visitor:
        asked = visitor.press(
            visitor.upload("sales.csv (1).csv", export("2024-07")), "/files/another-layout"
        )
        answered = visitor.press(asked, "/files/answer", answer='quantity = "Shipped"')
        assert "140 in all" in words(answered)
        settings = (plant / "plant.toml").read_text("utf-8")
        assert "140 in all" in words(visitor.upload("Sales August final.csv", export("2024-08")))
    assert (plant / "plant.toml").read_text("utf-8") == settings
    assert settings.count("[[files.sales]]") == 2
    replan(plant)
    sql = "SELECT sum(quantity) FROM sales WHERE month > '2024-06-01' GROUP BY month"
    assert rows(plant, sql) == [(140,), (140,)]


def test_an_answer_that_would_harm_another_layout_holds_for_its_own(plant):
    def export(month):
        return f"month,item,Shipped,Ordered\n{month},A,100,700\n".encode()

    with at_the_desk(plant) as visitor:
        asked = visitor.upload("sales 2024-07.csv", export("2024-07"))
        visitor.press(asked, "/files/answer", answer='quantity = "Shipped"')
        assert "100 in all" in words(visitor.upload("sales (1).csv", export("2024-08")))
        assert "844 in all" in words(visitor.get("/files/view?file=sales.csv"))


def test_any_kinds_of_movement_can_be_ticked(plant):
    kinds = {"601": 100, "641": 7, "101": 500, "Z01": 30}
    lines = "".join(f"2024-07-03,A,{kind},{units}\n" for kind, units in kinds.items())
    with at_the_desk(plant) as visitor:
        asked = visitor.upload(
            "sales_july.csv", f"Date,Material,Movement Type,Qty\n{lines}".encode()
        )
        places = dict(re.findall(r'name="kind" value="(\d)"> <span>(\w+)', asked.text))
        ticked = [at for at, kind in places.items() if kind in ("601", "Z01")]
        assert "130 in all" in words(visitor.press(asked, "/files/kinds", kind=ticked))


def test_a_count_without_a_date_is_asked_for_its_month_each_time(tmp_path):
    now = month_of(date.today())
    plant = small_plant(tmp_path, first=label(now - 6))
    with at_the_desk(plant) as visitor:
        for ago, units in (2, 30), (1, 45):
            asked = visitor.upload("Stock (3).csv", f"Item,On hand\nA,{units}\nB,5\n".encode())
            read = visitor.press(asked, "/files/month", month=label(now - ago))
            assert table_in(read, "months-stock") == [(label(now - ago), str(units + 5))]
    replan(plant)
    assert rows(plant, "SELECT quantity FROM stock WHERE item = 'A' ORDER BY month") == [
        (30,),
        (45,),
    ]


def test_of_several_files_each_is_added_asked_about_or_refused(plant):
    july = b"month,item,quantity\n2024-07,A,5\n"
    files = [("file", (name, july)) for name in ("stock.csv", "sales.csv", "export.csv")]
    with at_the_desk(plant) as visitor:
        said = words(visitor.submit("/files/upload", files, saved="1700000000.5 0 0"))
    assert "The inbox has another sales.csv" in said
    assert "export.csv does not say what it holds" in said
    assert (plant / "inbox/stock.csv").stat().st_mtime == 1700000000.5


@pytest.mark.parametrize("layouts", ["", '[[files.sales]]\npattern = "sales*"'])
def test_two_sites_files_are_added_up_but_never_an_earlier_correction(command, plant, layouts):
    add_settings(plant, layouts)
    replan(plant)
    write_sales(plant / "inbox/sales_mended.csv", {"A": [111], "B": [44]}, "2024-06")
    replan(plant)
    close(plant, "2024-07", {"A": 60, "B": 25})
    write_sales(plant / "inbox/sales_south.csv", {"A": [40], "B": [15]}, "2024-07")
    command("run", "-C", plant, status=3)
    signed = {"table": "sales", "name": "planner", "reason": "two sites"}
    with at_the_desk(plant) as visitor:
        stopped = visitor.get("/")
        assert "overlap" not in words(stopped)
        assert "share 2024-06" in words(visitor.press(stopped, "/plant/parts", **signed))
        command("withdraw", "sales_mended.csv", "--reason", "test", "-C", plant)
        write_sales(
            plant / "inbox/sales_again.csv", {k: v[-1:] for k, v in SALES.items()}, "2024-06"
        )
        assert "2024-06 twice" in words(visitor.press(stopped, "/plant/parts", **signed))
        (plant / "inbox/sales_again.csv").unlink()
        visitor.press(stopped, "/plant/parts", **signed).raise_for_status()
    replan(plant)
    sql = "SELECT quantity FROM sales WHERE month = '2024-07-01' ORDER BY item"
    assert rows(plant, sql) == [(100,), (40,)]


def test_a_decimal_mark_is_not_taken_over_by_another_layout(plant):
    with at_the_desk(plant) as visitor:
        asked = visitor.upload("sales de.csv", b"Monat;Artikel;Menge\n2024-07;A;1.010\n")
        assert "1,010 in all" in words(
            visitor.press(asked, "/files/answer", answer='decimal = ","')
        )
        other = visitor.upload("sales uk.csv", b'Month,SKU,Qty\n2024-08,A,"1,020"\n')
        assert "1,020 in all" in words(other)


def test_a_list_is_asked_about_on_its_own_page(plant):
    add_settings(plant, "[machines.press]\nhours = 900")
    export = "Item,Resource,Hours,Lot size\nA,press,50,100\nB,press,30,10\n"
    signed = {"name": "planner", "reason": "from the ERP"}
    with at_the_desk(plant) as visitor:
        address = "/plant/table/routings"
        asked = visitor.submit(f"{address}/replace", {"file": ("routes.csv", export)}, **signed)
        assert "plant.toml" not in words(asked)
        done = visitor.press(asked, f"{address}/answer", answer='per = "Lot size"', **signed)
        assert "Pick the answer" not in words(done)
        hours = "SELECT item, hours FROM run_routings WHERE run_id = ? ORDER BY 1"
        assert rows(plant, hours, [replan(plant)]) == [("A", 0.5), ("B", 3)]
        for text, expected in (
            (export.replace("50", "70"), 0.7),
            ("Item,Resource,Hours\nA,press,2", 2),
        ):
            visitor.submit(f"{address}/replace", {"file": ("new.csv", text)}, **signed)
            assert rows(plant, hours, [replan(plant)])[0] == ("A", pytest.approx(expected))


def test_a_file_holds_what_its_namesakes_were_said_to(plant):
    def export(month):
        return f"Date,SKU,Qty\n{month},A,100\n".encode()

    with at_the_desk(plant) as visitor:
        assert "Read as sales" in words(visitor.upload("Shipments.csv", export("2024-07"), "sales"))
        assert "Read as sales" in words(visitor.upload("Shipments (1).csv", export("2024-08")))
        chosen = visitor.upload("Shipments (2).csv", export("2024-08"), "shipments")
        assert "Read as shipments" in words(chosen)


@pytest.mark.parametrize("columns", ["", ",Remark", ",Note,Region"])
@pytest.mark.parametrize(("pick", "total"), [(0, 40), (-1, 100)])
def test_an_export_whose_columns_change_is_asked_if_the_answers_hold(plant, columns, pick, total):
    first = "Date,SKU,Qty,Status,Note\n2024-07,A,100,Shipped,\n2024-07,A,7,Quote,\n"

    def later(month):
        lines = f"{month},A,40,Shipped", f"{month},A,60,Sample"
        rest = ",x" * columns.count(",")
        return "\n".join([f"Date,SKU,Qty,Status{columns}", *(x + rest for x in lines)]).encode()

    with at_the_desk(plant) as visitor:
        visitor.press(visitor.upload("sales 7.csv", first.encode()), "/files/kinds", kind=1)
        asked = visitor.upload("sales 8.csv", later("2024-08"))
        with pytest.raises(InputRefused, match="whether the answers for that one hold"):
            accept(plant)
        answer = unescape(re.findall(r'name="answer" value="(.*?)"', asked.text)[pick])
        assert f"{total} in all" in words(visitor.press(asked, "/files/answer", answer=answer))
        following = words(visitor.upload("sales 9.csv", later("2024-09")))
        assert f"{total} in all" in following
        assert "Pick the answer" not in following


def test_a_wrong_word_on_earlier_answers_can_be_taken_back_and_stops_no_old_file(plant):
    write(plant / "inbox/workforce 7.csv", "month,headcount", [("2024-07", 20)])
    (plant / "inbox/sales 7.csv").write_text(
        "Date,SKU,Qty,Status\n2024-07,A,100,Invoiced\n2024-07,A,5,Shipped\n2024-07,B,40,Shipped\n"
    )
    replan(plant)
    august = "Date,SKU,Qty,Status,Type,Note\n2024-08,A,100,Shipped,x,\n2024-08,A,7,Quote,x,\n"
    september = b"Date,SKU,Qty,Status,Note\n2024-09,A,40,Shipped,\n2024-09,A,60,Sample,\n"
    with at_the_desk(plant) as visitor:
        visitor.press(visitor.upload("sales 8.csv", august.encode()), "/files/kinds", kind=1)
        assert "145 in all" in words(july := visitor.get("/files/view?file=sales 7.csv"))
        assert "Pick the answer" not in words(july)
        like_july = b"Date,SKU,Qty,Status\n2024-10,A,40,Shipped\n2024-10,A,60,Sample\n"
        assert "Pick the answer" in words(visitor.upload("sales 10.csv", like_july))
        edit(plant / "plant.toml", "keep =", 'drop = { Type = ["y"] }\nkeep =')
        asked = visitor.upload("sales 9.csv", september)
        *_, no = map(unescape, re.findall(r'name="answer" value="(.*?)"', asked.text))
        wrong = visitor.press(asked, "/files/answer", answer=no)
        first, rest = (plant / "plant.toml").read_text().split("[[files.sales]]", 1)
        (plant / "plant.toml").write_text(f'{first}[[files.sales]]\noverlap = "add"{rest}')
        asked = visitor.press(wrong, "/files/ask-again", key="headers")
        assert reading_settings(plant).overlap("sales") == "add"
        visitor.press(visitor.press(asked, "/files/answer", answer=no), "/files/set-aside")
        assert "Pick the answer" in words(visitor.upload("sales 9.csv", september))


def test_a_total_that_arrives_among_its_parts_is_warned_of(plant):
    add_settings(plant, '[files.sales]\noverlap = "add"')
    close(plant, "2024-07", {"A": 60, "B": 25})
    write_sales(plant / "inbox/sales_south.csv", {"A": [40], "B": [25]}, "2024-07")
    assert not any("twice" in each.detail for each in accept(plant).findings)
    write_sales(plant / "inbox/sales_all.csv", {"A": [100], "B": [50]}, "2024-07")
    said = "2024-07 twice: most figures of inbox/sales_all.csv are those of the other files"
    assert any(said in each.detail for each in accept(plant).findings)


def test_a_list_that_gains_a_column_of_units_is_asked_which_holds(plant):
    add_settings(plant, '[machines.press]\nhours = 900\n[files.routings]\ntime_unit = "minutes"')
    (plant / "routings.csv").write_text("Item,Resource,Run time,Unit\nA,press,0.5,H\n")
    with at_the_desk(plant) as visitor:
        edit(plant / "plant.toml", "time_unit", 'hours = "Run time"\ntime_unit')
        asked, signed = visitor.get("/plant/table/routings"), {"name": "planner", "reason": "ERP"}
        visitor.press(asked, "/plant/table/routings/answer", answer='time_unit = "Unit"', **signed)
    assert rows(plant, "SELECT hours FROM run_routings WHERE run_id = ?", [replan(plant)]) == [
        (0.5,)
    ]


def test_a_list_keeps_its_answers_with_another_separator_and_column(plant):
    add_settings(plant, "[machines.press]\nhours = 900\n[files.routings]")
    add_settings(plant, 'time_unit = "minutes"\ndecimal = ","')
    (plant / "routings.csv").write_text("Item;Resource;Hours\nA;press;7,5\n")
    export = {"file": ("new.csv", "Item,Resource,Hours,Note\nA,press,1.5,x\n")}
    with at_the_desk(plant) as visitor:
        done = visitor.submit("/plant/table/routings/replace", export, name="planner", reason="ERP")
    assert "no longer holds: The decimal mark" in words(done)
    sql = "SELECT hours FROM run_routings WHERE run_id = ?"
    assert rows(plant, sql, [replan(plant)]) == [(pytest.approx(1.5 / 60),)]


@pytest.mark.parametrize(
    ("south", "said"), [([39, 40, 40], "2024-05 to 2024-06 twice"), ([60, 5, 5], "It is saved")]
)
def test_sites_are_not_added_to_their_own_total_but_may_agree_by_chance(plant, south, said):
    replan(plant)
    write_sales(plant / "inbox/sales_north.csv", {"A": [60, 61, 60]}, "2024-05")
    write_sales(plant / "inbox/sales_south.csv", {"A": south}, "2024-05")
    with at_the_desk(plant) as visitor:
        assert said in words(visitor.submit("/plant/parts", table="sales", name="a", reason="b"))


def test_a_lists_page_names_the_columns_that_no_plan_reads(plant):
    header, *lines = (plant / "items.csv").read_text().splitlines()
    (plant / "items.csv").write_text("\n".join([f"{header},On Hand", *(f"{x},5" for x in lines)]))
    with at_the_desk(plant) as visitor:
        assert 'Not read: "On Hand".' in words(visitor.get("/plant/table/items"))
