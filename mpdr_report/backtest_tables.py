"""A backtest in sentences, tables and data."""

from dataclasses import asdict
from typing import Any

from mpdr_core.backtest.policies import SIMPLE
from mpdr_core.backtest.results import Backtest, Track
from mpdr_core.months import label, spans
from mpdr_core.wording import counted, money
from mpdr_ledger.reporting.audit import Rows
from mpdr_report.phrases import in_currency

SUMMED = ("hires", "layoffs", "overtime_hours")
MEANINGS = {
    "mpdr": "the tuned rule",
    "optimal": "the optimal plan for each month's forecast",
    "hedged": "the plan that costs least on average over five paths of demand",
    "auto": "a plan that allows for forecast error, and moves only where that saves enough",
    "paper": "the rule with the paper's quadratic stock cost",
    "chase": "build next month's forecast plus target stock, and staff to match",
    "level": "staff and build to the horizon's mean forecast",
    "steady": "staff to the horizon's mean, build like chase, and flex the hours",
    "smoothed": "chase, with headcount moving only 30% of the way each month",
    "fixed": "the rule untuned: a = 0.5, B = 0.8, c = D = 0",
    "hindsight": "the optimum with sales known, which nobody can reach",
    "actual": "what the plant did",
}


def title(result: Backtest) -> str:
    return f"{result.plant}: backtest of {spans(result.months)}"


def verdict(result: Backtest) -> list[str]:
    """The plant's own method against what it did, the best simple policy, and the other methods."""
    policies, own = result.policies, result.policies[result.method]
    simple = min(
        (name for name in SIMPLE if name in policies), key=lambda name: policies[name].total_cost
    )

    def layoffs(track: Track) -> str:
        return counted(round(track.layoffs.sum()), "layoff")

    method = "MPDR" if result.method == "mpdr" else f"the {result.method} method"
    cost = money(own.total_cost, result.currency)
    lines = [f"Replanning with {method} would have cost {cost}, with {layoffs(own)}."]
    for name in "actual", simple, "mpdr", "optimal", "hedged":
        if (track := policies.get(name)) and track is not own and track.total_cost > 0:
            change = own.total_cost / track.total_cost - 1
            than = f"{abs(change):.1%} {'more' if change > 0 else 'less'} than {name}"
            what = "the best simple policy here: " * (name == simple) + MEANINGS[name]
            lines.append(f"  {than}, with {layoffs(track)} ({what})")
    return lines


def service(result: Backtest) -> Rows:
    cost = in_currency("Cost", result.currency)
    columns = ("Policy", cost, "vs MPDR", "Fill %", "Hires", "Layoffs", "Overtime")
    base = result.policies["mpdr"].total_cost
    rows = [
        (
            name,
            round(track.total_cost, 0),
            round(track.total_cost / base, 3) if base else None,
            round(100 * track.fill_rate, 1),
            *(float(getattr(track, name).sum().round()) for name in SUMMED),
            track.headcount_revision and round(track.headcount_revision, 1),
            track.production_revision and round(100 * track.production_revision, 1),
        )
        for name, track in result.policies.items()
    ]
    return Rows((*columns, "People\nrevised", "Build %\nrevised"), rows)


def components(result: Backtest) -> Rows:
    sums = {name: _components(track) for name, track in result.policies.items()}
    used = [part for part in sums["mpdr"] if any(each.get(part) for each in sums.values())]
    rows = [
        (name, *(round(each.get(part, 0.0), 0) for part in used)) for name, each in sums.items()
    ]
    return Rows(("Policy", *map(str.capitalize, used)), rows)


def variants(result: Backtest) -> Rows:
    rows = [
        (
            setting,
            name,
            round(track.total_cost, 0),
            round(100 * track.fill_rate, 1),
            float(track.layoffs.sum().round()),
        )
        for setting, tracks in result.variants.items()
        for name, track in tracks.items()
    ]
    cost = in_currency("Cost", result.currency)
    return Rows(("Setting", "Policy", cost, "Fill %", "Layoffs"), rows)


def forecast_accuracy(result: Backtest) -> list[str]:
    errors = [
        f"{name.replace('_', ' ').capitalize()}: "
        f"MASE {'unknown' if each.mase is None else f'{each.mase:.2f}'}, "
        f"bias {'unknown' if each.bias is None else f'{each.bias:+.1%}'}"
        for name, each in result.accuracy.items()
    ]
    bands = (
        f"{counted(each.months_ahead, 'month')} ahead, the 90% band held {each.items:.0%} of "
        f"items' sales and {each.total:.0%} of the total's"
        for each in result.coverage
    )
    return [*errors, *bands, *(result.overrides.sentences if result.overrides else ())]


def flat(result: Backtest) -> Rows:
    """A row for each setting and policy."""
    parts = list(result.policies["mpdr"].costs)
    rows = [
        (setting, name, *_totals(track).values(), *map(_components(track).get, parts))
        for setting, tracks in ({"": result.policies} | result.variants).items()
        for name, track in tracks.items()
    ]
    return Rows(("setting", "policy", *_totals(result.policies["mpdr"]), *parts), rows)


def as_data(result: Backtest) -> dict[str, Any]:
    def policies(tracks: dict[str, Track]) -> dict[str, Any]:
        return {
            name: _totals(track) | {"costs": _components(track), "months": _months(result, track)}
            for name, track in tracks.items()
        }

    return {
        "policies": policies(result.policies),
        "variants": {name: {"policies": policies(each)} for name, each in result.variants.items()},
        "accuracy": {name: vars(each) for name, each in result.accuracy.items()},
        "coverage": [vars(each) for each in result.coverage],
        "overrides": result.overrides and asdict(result.overrides),
        "notes": result.notes,
    }


def _totals(track: Track) -> dict[str, Any]:
    return {
        "total_cost": track.total_cost,
        "fill_rate": track.fill_rate,
        **{n: float(getattr(track, n).sum()) for n in SUMMED},
        "headcount_revision": track.headcount_revision,
        "production_revision": track.production_revision,
    }


def _components(track: Track) -> dict[str, float]:
    return {name: float(amounts.sum()) for name, amounts in track.costs.items()}


def _months(result: Backtest, track: Track) -> list[dict[str, Any]]:
    by_item = "opening_stock", "forecast", "production", "subcontracted", "sales"
    return [
        {
            "month": label(month),
            **{n: getattr(track, n)[t] for n in ("headcount", *SUMMED)},
            "costs": {name: amounts[t] for name, amounts in track.costs.items()},
            **{n: dict(zip(result.items, getattr(track, n)[:, t], strict=True)) for n in by_item},
        }
        for t, month in enumerate(result.months)
    ]
