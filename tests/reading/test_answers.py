"""An answer to one of the reader's questions, written into plant.toml."""

import tomllib

import pytest

from data_contracts.findings import InputRefused
from data_contracts.preview import preview_in_plant
from data_contracts.settings.answers import keep_answer
from tests.support.plants import SETTINGS, small_plant, write

SHIPPED = {"quantity": "Shipped"}


def quantities(folder, name):
    seen = preview_in_plant(folder, folder / "inbox" / name, "sales")
    assert not [finding.detail for finding in seen.findings if finding.refuses]
    return list(seen.frame["quantity"])


def unclear(folder, name, month):
    write(path := folder / "inbox" / name, "month,item,Shipped,Ordered", [(month, "A", 5, 9)])
    return path


@pytest.mark.parametrize(
    "section",
    [
        "",
        "[files.sales]  # from the ERP\n# the decimal mark was checked\ndecimal = '.'\n",
        "[files.stock]  # counted by hand\ndecimal = ','\n\n# the last word\n",
        "[[files.sales]]  # the shop\npattern = 'shop*'\n[[files.sales]]  # the rest\n",
    ],
)
@pytest.mark.parametrize("line_end", ["\n", "\r\n"])
def test_an_answer_serves_the_next_export_and_keeps_all_else(tmp_path, section, line_end):
    folder = small_plant(tmp_path)
    before = f"# 공장 settings\n{SETTINGS}{section}"
    (folder / "plant.toml").write_text(before, "utf-8", newline=line_end)
    usual = quantities(folder, "sales.csv")

    keep_answer(folder, unclear(folder, "sales_2024-07.csv", "2024-07"), "sales", SHIPPED)

    unclear(folder, "sales_2024-08.csv", "2024-08")
    assert quantities(folder, "sales_2024-07.csv") == quantities(folder, "sales_2024-08.csv") == [5]
    assert quantities(folder, "sales.csv") == usual
    after = (folder / "plant.toml").read_bytes().decode()
    assert after.count("\n") == after.count(line_end)
    for comment in (line.partition("#")[2] for line in before.splitlines()):
        assert comment in after
    assert tomllib.loads(after) | {"files": {}} == tomllib.loads(before) | {"files": {}}


def test_an_answer_for_a_new_layout_serves_files_named_for_other_months(tmp_path):
    folder = small_plant(tmp_path)
    keep_answer(folder, unclear(folder, "sales_oct.csv", "2024-10"), "sales", SHIPPED)
    assert quantities(folder, unclear(folder, "sales_nov.csv", "2024-11").name) == [5]


def test_an_answer_holds_for_a_like_file_that_reads_well_only_if_one_says_so(tmp_path):
    folder = small_plant(tmp_path)
    write(folder / "inbox/sales_7.csv", "month,item,quantity,Shipped", [("2024-07", "A", 3, 4)])
    keep_answer(folder, unclear(folder, "sales_8.csv", "2024-08"), "sales", SHIPPED)
    (asked,) = preview_in_plant(folder, other := folder / "inbox/sales_7.csv", "sales").findings
    assert [way.sample[-10:] for way in asked.advice] == ["quantity 4", "quantity 3"]
    keep_answer(folder, other, "sales", asked.advice[-1].settings)
    assert (quantities(folder, "sales_7.csv"), quantities(folder, "sales_8.csv")) == ([3], [5])


def test_a_column_named_like_a_setting_stays_a_name(tmp_path):
    folder, name = small_plant(tmp_path), 'x" }\n[workforce]\nwage = 1 #'
    keep_answer(folder, folder / "inbox/sales_9.csv", "sales", {"quantity": name})
    written = tomllib.loads((folder / "plant.toml").read_text())
    assert written["workforce"]["wage"] == 3000
    assert written["files"]["sales"][0]["quantity"] == name


def test_an_answer_leaves_the_question_of_another_kind_of_file_open(tmp_path):
    folder = small_plant(tmp_path)
    other = unclear(folder, "sales_north.csv", "2024-07")
    keep_answer(folder, unclear(folder, "sales_south.csv", "2024-08"), "sales", SHIPPED)
    assert quantities(folder, "sales_south.csv") == [5]
    assert any(each.refuses for each in preview_in_plant(folder, other, "sales").findings)


def test_adding_up_a_repeated_line_must_not_add_up_two_files(tmp_path):
    folder = small_plant(tmp_path)
    write(path := folder / "inbox/sales_q2.csv", "month,item,quantity", [("2024-06", "A", 5)] * 2)
    with pytest.raises(InputRefused, match=r"add up sales\.csv and sales_q2\.csv in 2024-06"):
        keep_answer(folder, path, "sales", {"overlap": "add"})
    assert (folder / "plant.toml").read_text() == SETTINGS
