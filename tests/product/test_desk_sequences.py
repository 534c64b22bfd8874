"""Seeded sequences of all that is done at the desk, beside a twin plant that makes no mistakes.

Every form is sent twice, as a double press or a reload does, and old pages are sent again, as after
Back. The twin gets only the right files, once each, and the decisions that came into force.
"""

import random
import re
import shutil

import pytest

from mpdr_core.months import label, parse_month
from mpdr_ledger.reporting.audit import open_proposal, plan_in_force
from mpdr_ledger.storage.chain import last_hash, verify
from mpdr_ledger.storage.connection import reading
from tests.support import plants
from tests.support.desks import at_the_desk, table_in, words
from tests.support.plants import add_settings, replan, rows, small_plant, write

SIGNED = {"name": "planner", "reason": "a reason"}
FACTS = "SELECT table_name, month, item, field, value FROM facts_after(2147483647) ORDER BY ALL"


def export(month, a, b):
    return f"month,item,quantity\n{label(month)},A,{a}\n{label(month)},B,{b}\n"


def number(cell):
    return float(cell.replace(",", ""))


class Sitting:
    def __init__(self, seed, folder, twin, visitor):
        self.random, self.folder, self.twin, self.visitor = (
            random.Random(seed),
            folder,
            twin,
            visitor,
        )
        self.closed, self.old_forms, self.sold = parse_month("2024-06"), [], {}

    def state(self):
        with reading(self.folder) as db:
            chain = last_hash(db)
        files = (x for place in ("inbox", "set-aside") for x in self.folder.glob(f"{place}/[!.]*"))
        return chain, {path: path.read_bytes() for path in files}

    def twice(self, page, action, **typed):
        self.visitor.press(page, action, **typed).raise_for_status()
        once = self.state()
        again = self.visitor.press(page, action, **typed).raise_for_status()
        assert self.state() == once, action
        return again

    def upload(self, text):
        asked = self.visitor.upload("sales.csv", text.encode())
        if "/files/same-name" in asked.text:
            self.twice(asked, "/files/same-name", replaces="true")

    def plan(self, verdict="approved"):
        assert "No plan was made" not in words(
            self.twice(self.visitor.get("/files"), "/plan", name="planner")
        )
        self.decide(verdict)

    def decide(self, verdict):
        with reading(self.folder) as db:
            proposal = open_proposal(db)
        if proposal:
            form = self.check_now(), f"/runs/{proposal.run_id}/verdict"
            self.twice(*form, verdict=verdict, **SIGNED)
            self.old_forms.append((*form, {"verdict": "approved", **SIGNED}))

    def a_month_closes(self):
        self.closed += 1
        self.sold[self.closed] = self.random.randint(80, 120), self.random.randint(30, 50)
        for folder in self.folder, self.twin:
            count = [(label(self.closed), item, 10) for item in "AB"]
            write(folder / f"inbox/stock_{self.closed}.csv", "month,item,quantity", count)
            people = [(label(self.closed), 20)]
            write(folder / f"inbox/workforce_{self.closed}.csv", "month,headcount", people)
        self.take_in(self.closed)

    def take_in(self, month):
        self.upload(text := export(month, *self.sold[month]))
        self.plan()
        (self.twin / f"inbox/sales_{month}.csv").write_text(text)
        replan(self.twin)

    def a_wrong_figure_is_corrected(self):
        month = self.random.choice(list(self.sold))
        self.upload(export(month, self.random.randint(300, 900), 40))
        self.plan(self.random.choice(["approved", "rejected"]))
        self.upload(export(month, *self.sold[month]))
        self.plan()

    def a_wrong_version_is_withdrawn(self):
        self.upload(export(self.random.choice([*self.sold, parse_month("2023-12")]), 7, 700))
        self.withdraw_after_a_plan("sales.csv&last_version=true")

    def a_wrong_file_is_withdrawn(self):
        text = export(self.closed, self.random.randint(500, 900), 600)
        for _ in range(2):
            self.visitor.upload("sales_count.csv", text.encode()).raise_for_status()
        self.withdraw_after_a_plan("sales_count.csv")

    def withdraw_after_a_plan(self, file):
        if self.random.random() < 0.8:
            self.plan(self.random.choice(["approved", "rejected"]))
        self.twice(self.visitor.get(f"/files/withdraw?file={file}"), "/files/withdraw", **SIGNED)
        self.check_now()
        self.plan()

    def a_try_is_adopted(self):
        month, size = label(self.closed + self.random.randint(1, 3)), self.random.randint(22, 30)
        asked, for_the_twin = self.random.choice(
            [
                (f"by={size}&months=2", {"change": f"-{size}%", "months": 2, "first": month}),
                (
                    f"setting=workforce.wage&value={size}00&months=2",
                    {"adjustments": (f"workforce.wage={size}00",), "months": 2, "first": month},
                ),
                (
                    f"pin=headcount&pin_month={month}&pin_value={size}",
                    {"adjustments": (f"pins.{month}.headcount={size}",)},
                ),
            ]
        )
        shown = self.visitor.get(address := f"/what-if?{asked}&start={month}")
        if "already in force" in words(shown):
            return
        self.twice(shown, "/what-if/adopt", **SIGNED)
        assert "This try is already proposed" in words(self.visitor.get(address))
        ((cost,),) = rows(self.folder, "SELECT arg_max(total_cost, run_id) FROM runs")
        assert number(self.costs(shown)[2]) == pytest.approx(cost, abs=1)
        self.decide(verdict := self.random.choice(["approved", "approved", "rejected"]))
        self.old_forms.append((shown, "/what-if/adopt", SIGNED))
        assert ("already in force" in words(self.visitor.get(address))) == (verdict == "approved")
        if verdict == "approved":
            plants.shock(self.twin, **for_the_twin)

    def an_old_page_is_sent_again(self):
        before = self.state()
        for page, action, typed in self.random.sample(self.old_forms, min(3, len(self.old_forms))):
            self.visitor.press(page, action, **typed)
        assert self.state() == before

    @staticmethod
    def costs(page):
        return next(row for row in table_in(page, "totals") if row[0].startswith("Cost"))

    def check_now(self):
        now = self.visitor.get("/")
        with reading(self.folder) as db:
            in_force, proposal = plan_in_force(db), open_proposal(db)
        assert f"In force Run {in_force.run_id}," in words(now)
        month = re.search(r"What to build in (\w+ \d+)", words(now))[1]
        sql = """
            SELECT item, production FROM item_plan WHERE run_id = ? AND strftime(month, '%B %Y') = ?
        """
        built = {row[0]: number(row[2]) for row in table_in(now, "next-month")}
        assert built == dict(rows(self.folder, sql, [in_force.run_id, month]))
        if proposal and proposal.as_of == in_force.as_of:
            costs = [in_force.total_cost, proposal.total_cost]
            assert [*map(number, self.costs(now)[1:])] == pytest.approx(costs, abs=1)
        return now

    def check(self):
        self.check_now()
        assert rows(self.folder, FACTS) == rows(self.twin, FACTS)
        ahead = f"""
            SELECT * EXCLUDE (run_id) FROM decisions WHERE month > '{label(self.closed)}-01'
            ORDER BY month
        """
        assert rows(self.folder, ahead) == rows(self.twin, ahead)
        with reading(self.folder) as db:
            assert verify(db).faults == ()
            in_force = plan_in_force(db).run_id
        for path in self.folder.glob("reports/run-*.html"):
            is_disowned = re.search("in force: run|not in force|overtook", path.read_text("utf-8"))
            assert bool(is_disowned) == (path.stem != f"run-{in_force}"), path.name


ACTIONS = [each for name, each in vars(Sitting).items() if name.startswith(("a_", "an_"))]


def sit(seed, actions, tmp_path):
    folder = small_plant(tmp_path / "plant", settings="[plan]\nhorizon = 5\n")
    replan(folder)
    twin = shutil.copytree(folder, tmp_path / "twin")
    add_settings(folder, '[approval]\nwhen = "always"')
    with at_the_desk(folder) as visitor:
        sitting = Sitting(seed, folder, twin, visitor)
        sitting.a_month_closes()
        for action in sitting.random.sample(actions, len(actions)):
            action(sitting)
            sitting.check()


def test_mistakes_and_repeats_leave_no_trace_in_the_plan(server, tmp_path):
    actions = Sitting.a_try_is_adopted, Sitting.a_wrong_version_is_withdrawn
    sit(0, [*actions, Sitting.an_old_page_is_sent_again], tmp_path)


@pytest.mark.long
@pytest.mark.parametrize("seed", [1, 2])
def test_mistakes_and_repeats_leave_no_trace_for_long(server, tmp_path, seed):
    sit(seed, 2 * ACTIONS, tmp_path)
