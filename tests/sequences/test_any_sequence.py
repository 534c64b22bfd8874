"""Seeded sequences of all that happens to a plant, with the ledger held to the bookkeeper."""

import copy
import shutil
import tempfile
from pathlib import Path

import pytest
from hypothesis import HealthCheck, Phase, seed, settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    initialize,
    precondition,
    rule,
    run_state_machine_as_test,
)

from mpdr_core.months import first_day, label, month_of, parse_month
from mpdr_ledger import NotInLedger
from mpdr_ledger.reporting.comparison import compare
from mpdr_ledger.storage.chain import verify
from mpdr_ledger.storage.connection import reading
from mpdr_ledger.writing.verdicts import give_verdict
from tasks import outputs
from tasks.replay import replay
from tests.sequences.bookkeeper import HORIZON, Bookkeeper, Stored
from tests.support.plants import SETTINGS, plan, replan, rows, shock, value, withdraw, write

FIRST, JUNE = parse_month("2024-01"), parse_month("2024-06")
TRIALS = [(), (), ("workforce.max=40",), ("workforce.wage=1",), ("plan.capital_rate=0.5",)]
SOLD = st.integers(60, 150)
AND_RUN = st.sampled_from([True, True, False])


class Plant(RuleBasedStateMachine):
    def __init__(self):
        super().__init__()
        self.folder = Path(tempfile.mkdtemp())
        self.facts = {m: {"sales": 100 + m % 5, "headcount": 20} for m in range(FIRST, JUNE + 1)}
        self.wage, self.unit_cost, self.names = 3000, 600, ["A"]
        self.frozen, self.approval = 0, "never"
        self.books, self.runs, self.declared = Bookkeeper(), [], 0

    def teardown(self):
        shutil.rmtree(self.folder)

    @property
    def closed(self):
        return max(month for month, known in self.facts.items() if "headcount" in known)

    @initialize(frozen=st.integers(0, 1), approval=st.sampled_from(["large", "always", "never"]))
    def first_plan(self, frozen, approval):
        self.frozen = frozen
        self.run(())
        self.approval = approval
        self.save()

    @rule(sold=SOLD, headcount=st.integers(18, 24), run=AND_RUN)
    def a_month_closes(self, sold, headcount, run):
        self.facts[self.closed + 1] = {"sales": sold, "headcount": headcount}
        self.maybe_run(run)

    @rule(
        ago=st.integers(0, 4),
        fact=st.sampled_from(["stock", "sales", "headcount"]),
        figure=st.integers(18, 24),
        run=AND_RUN,
    )
    def a_late_or_corrected_file(self, ago, fact, figure, run):
        self.facts[self.closed - ago][fact] = figure * (5 if fact == "sales" else 1)
        self.maybe_run(run)

    @rule(run=AND_RUN)
    def a_file_is_withdrawn(self, run):
        if counted := [known for known in self.facts.values() if "stock" in known]:
            del counted[-1]["stock"]
        elif self.closed >= JUNE:
            del self.facts[self.closed]["headcount"]
            if (self.folder / "inbox/workforce.csv").exists():
                withdraw(self.folder, "workforce.csv")
        self.maybe_run(run)

    @rule(run=AND_RUN)
    def the_rates_rise(self, run):
        self.wage, self.unit_cost = self.wage + 100, self.unit_cost + 40
        self.maybe_run(run)

    @rule(run=AND_RUN)
    def an_item_is_renamed(self, run):
        self.names.append(f"A{len(self.names)}")
        self.maybe_run(run)

    @rule(overrides=st.sampled_from(TRIALS))
    def run(self, overrides, as_of=None):
        self.save()
        run_id = replan(self.folder, as_of and label(as_of), overrides)
        stored = Stored(run_id, as_of or self.closed, looks_back=as_of is not None)
        held = value(self.folder, f"SELECT status = 'proposed' FROM runs WHERE run_id = {run_id}")
        rates = self.wage, self.unit_cost / 40
        self.books.take_in(copy.deepcopy(self.facts), rates, stored, held)
        if not stored.looks_back:
            self.check_opening_stock(run_id)
        self.book(stored)

    @rule(ago=st.integers(1, 3), overrides=st.sampled_from([(), ("workforce.max=30",)]))
    def a_look_back(self, ago, overrides):
        self.run(overrides, self.closed - ago)

    @rule(change=st.sampled_from(["-40%", "+10%", "+30"]), months=st.integers(1, 3))
    def a_shock(self, change, months):
        self.declared += 1
        self.book_shock(
            shock(self.folder, change, months, reason=str(self.declared)), self.declared
        )

    @precondition(lambda self: self.books.shocks)
    @rule()
    def a_cancellation(self):
        shock_id = max(self.books.shocks)
        self.book_shock(shock(self.folder, cancel=shock_id), -shock_id)

    @rule(overrides=st.sampled_from(TRIALS))
    def a_dry_run(self, overrides):
        self.save()
        before = (self.folder / "ledger.duckdb").read_bytes()
        trial = plan(self.folder, None, overrides)
        outputs.compare(self.folder, trial.problem.situation, trial)
        assert (self.folder / "ledger.duckdb").read_bytes() == before

    @precondition(lambda self: self.approval != "never" or self.books.proposal)
    @rule(verdict=st.sampled_from(["approved", "approved", "rejected"]))
    def a_verdict(self, verdict):
        proposal = self.books.proposal
        for run in self.runs[-3:]:
            if run != proposal:
                with pytest.raises(NotInLedger):
                    give_verdict(self.folder, run.run_id, verdict, "why")
        if proposal:
            give_verdict(self.folder, proposal.run_id, verdict, "why")
            if verdict == "approved":
                self.books.approve()
            self.books.proposal = None
            self.check_ledger()

    def maybe_run(self, run):
        if run:
            self.run(())

    def book_shock(self, run_id, shock_id):
        as_of = [run.as_of for run in self.runs if not run.looks_back][-1]
        self.book(Stored(run_id, as_of, looks_back=False, shock=shock_id))

    def book(self, stored):
        ((as_of, status),) = rows(
            self.folder, "SELECT as_of, status FROM runs WHERE run_id = ?", [stored.run_id]
        )
        assert month_of(as_of) == stored.as_of
        if not stored.looks_back and stored.as_of < max(
            x.as_of for x in self.books.plans or [stored]
        ):
            assert status == "proposed"
        else:
            assert status != {"never": "proposed", "always": "planned"}.get(self.approval)
        self.books.store(stored, held=status == "proposed")
        self.runs.append(stored)
        self.check_ledger()
        self.check_diff(stored)
        # An earlier run is the harder test, since the ledger has moved on.
        replayed = replay(self.folder, self.runs[-3:][0].run_id)
        assert replayed.differences == replayed.remarks == ()

    def check_ledger(self):
        decided = rows(self.folder, "SELECT month, run_id FROM decisions")
        assert {month_of(month): run_id for month, run_id in decided} == self.books.decisions()
        costs = rows(self.folder, "SELECT month, component, actual FROM planned_vs_actual")
        assert {(month_of(m), name): amount for m, name, amount in costs} == pytest.approx(
            self.books.actual_costs()
        )
        in_force = rows(self.folder, "SELECT shock_id FROM shocks WHERE cancelled_by IS NULL")
        assert {shock_id for (shock_id,) in in_force} == self.books.shocks
        with reading(self.folder) as db:
            assert verify(db).faults == ()

    def check_diff(self, stored):
        for earlier in [run for run in self.runs[:-1] if run.as_of == stored.as_of][-2:]:
            with reading(self.folder) as db:
                found = compare(db, earlier.run_id, stored.run_id)
            assert found.moved or all(row[1::2] == row[2::2] for row in found.months.rows)

    def check_opening_stock(self, run_id):
        def of_a(figure):
            sql = f"SELECT {figure} FROM item_plan WHERE run_id = ? AND month = ? AND item != 'B'"
            return lambda run, month: rows(self.folder, sql, [run, first_day(month)])[0][0]

        opening = of_a("closing_stock - production + demand")
        expected = self.books.opening_stock(of_a("production"), opening)
        sql = f"SELECT opening_stock FROM run_items WHERE run_id = {run_id} AND item != 'B'"
        assert expected in (None, value(self.folder, sql))

    def save(self):
        """The item keeps its first code in the exports. Each stock count is a file of its own."""
        inbox, months = self.folder / "inbox", sorted(self.facts.items())
        sales = []
        for month, known in months:
            sales += [(label(month), "A", known["sales"]), (label(month), "B", 40)]
            count = [(label(month), "A", known.get("stock")), (label(month), "B", 5)]
            path = inbox / f"stock_{label(month)}.csv"
            if "stock" in known or path.exists():
                write(path, "month,item,quantity", count if "stock" in known else [])
        write(inbox / "sales.csv", "month,item,quantity", sales)
        people = [(label(m), known["headcount"]) for m, known in months if "headcount" in known]
        write(inbox / "workforce.csv", "month,headcount", people)
        *old, name = self.names
        aliases = "".join(f'{each} = "{name}"\n' for each in old)
        write(
            self.folder / "items.csv",
            "item,hours_per_unit,unit_cost,backorder_cost",
            [(name, 20, self.unit_cost, 90), ("B", 32, 1000, 140)],
        )
        (self.folder / "plant.toml").write_text(
            f"{SETTINGS.replace('3000', str(self.wage))}"
            f"[plan]\nhorizon = {HORIZON}\nfrozen_months = {self.frozen}\n"
            f'[approval]\nwhen = "{self.approval}"\n'
            f"[items.aliases]\n{aliases}"
        )


def hold_to_the_books(number, sequences, steps):
    run_state_machine_as_test(
        seed(number)(Plant),
        settings=settings(
            max_examples=sequences,
            stateful_step_count=steps,
            deadline=None,
            database=None,
            phases=[Phase.generate],
            suppress_health_check=list(HealthCheck),
        ),
    )


def test_the_ledger_keeps_to_the_books():
    hold_to_the_books(0, sequences=3, steps=14)


@pytest.mark.long
@pytest.mark.parametrize("number", [1, 2])
def test_the_ledger_keeps_to_the_books_for_long(number):
    hold_to_the_books(number, sequences=15, steps=40)
