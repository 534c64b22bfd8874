"""What the ledger should say after any sequence of runs, worked out from the manual alone."""

from dataclasses import dataclass, field

HORIZON = 4


@dataclass(frozen=True)
class Stored:
    """A run that made a plan. `shock` is the id that it declares, or minus the one it cancels."""

    run_id: int
    as_of: int
    looks_back: bool
    shock: int = 0

    @property
    def months(self):
        return range(self.as_of + 1, self.as_of + 1 + HORIZON)


@dataclass
class Bookkeeper:
    facts: dict = field(default_factory=dict)
    closed: int = 0
    proposal: Stored | None = None
    plans: list = field(default_factory=list)
    final: dict = field(default_factory=dict)
    shocks: set = field(default_factory=set)
    rates: dict = field(default_factory=dict)
    proposed_rates: dict = field(default_factory=dict)
    approved_rates: dict = field(default_factory=dict)
    rates_in_force: bool = False
    last_to_close: list = field(default_factory=list)

    def take_in(self, facts, rates, run, held):
        """`facts` has the sales, headcount and stock count of each month that has them."""
        self.facts = facts
        self.closed = max(month for month, known in facts.items() if "headcount" in known)
        for month in range(min(facts), self.closed + 1):
            self.final.setdefault(month, self._latest(month))
        self.rates |= self.approved_rates
        self.approved_rates = self.proposed_rates = {}
        if new := [month for month in facts if month <= run.as_of and month not in self.rates]:
            self.last_to_close = new
        if new or (run.as_of == max(self.rates) and not run.looks_back):
            self.proposed_rates = dict.fromkeys(self.last_to_close, rates)
            if new or not (held and self.rates_in_force):
                self.rates |= self.proposed_rates
                self.rates_in_force = not held

    def approve(self):
        """A correction of the rates reaches the closed months with the next run."""
        if self.proposed_rates and not self.proposal.shock:
            self.approved_rates, self.rates_in_force = self.proposed_rates, True
        self.accept(self.proposal)

    def store(self, run, held):
        self.proposal = run if held else None
        if not held:
            self.accept(run)

    def accept(self, run):
        self.proposal = None
        if not run.looks_back:
            self.plans = [plan for plan in self.plans if plan.as_of <= run.as_of]
        self.plans.append(run)
        self.shocks = (self.shocks | {run.shock}) - {-run.shock, min(run.shock, 0)}

    def decided(self, month):
        return (month <= self.closed and self.final.get(month)) or self._latest(month)

    def _latest(self, month):
        covering = [plan for plan in self.plans if month in plan.months]
        ordinary = [plan for plan in covering if not plan.looks_back]
        return ordinary[-1] if ordinary else covering[0] if covering else None

    def decisions(self):
        months = range(min(self.facts), max(self.final) + 1 + HORIZON)
        return {month: plan.run_id for month in months if (plan := self.decided(month))}

    def actual_costs(self):
        costs = {}
        for month, (wage, holding) in self.rates.items():
            if month <= self.closed:
                costs[month, "wages"] = wage * self.facts[month]["headcount"]
                if stock := self.facts[month].get("stock"):
                    costs[month, "inventory"] = holding * stock + 25 * 5
        return costs

    def opening_stock(self, built, assumed):
        """Of item A. `built` and `assumed` give a stored plan's production and opening stock."""
        months = range(min(self.facts), self.closed + 1)
        plans = {m: plan for m in months if (plan := self.decided(m)) and not plan.looks_back}
        stock = None
        for month in months:
            if month in plans and stock is None:
                stock = assumed(plans[month].run_id, month)
            if month in plans:
                stock += built(plans[month].run_id, month) - self.facts[month]["sales"]
            elif not any("stock" in self.facts[m] for m in months if m < month):
                stock = None
            stock = self.facts[month].get("stock", stock)
        return stock
