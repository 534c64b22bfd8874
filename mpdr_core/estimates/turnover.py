"""Monthly turnover (R): quits for each person employed at the end of the month before."""

import numpy as np
from scipy.special import gammaincinv, pdtrc

from mpdr_core.arrays import Flags, Monthly
from mpdr_core.estimates.estimate import Estimate, Evidence
from mpdr_core.estimates.observations import TAILS, recency, strays
from mpdr_core.months import spans
from mpdr_core.plant.actuals import Actuals
from mpdr_core.plant.settings import TurnoverSettings

HALF_LIFE = 24
PRIOR_PERSON_MONTHS = 100
HIGHEST_RATE = 0.5


def estimate_turnover(settings: TurnoverSettings, actuals: Actuals) -> Estimate:
    """A gamma-Poisson estimate, widened where quits vary more than chance alone would have them."""
    if not settings.estimate:
        return Estimate.from_settings(settings.rate)
    headcount = np.where(strays(actuals.headcount, factor=3), np.nan, actuals.headcount)
    employed = np.r_[np.nan, headcount[:-1]]
    unexplained = employed + actuals.hires - actuals.layoffs - headcount
    quits = np.where(np.isnan(actuals.quits), unexplained.round(6), actuals.quits)
    recorded = (employed > 0) & (quits >= 0)
    if not recorded.any():
        return Estimate.from_settings(
            settings.rate,
            f"Turnover is taken from the settings ({settings.rate:.2%} a month): headcount alone "
            "does not show who left of their own accord. A quits column in the workforce file, or "
            "both hires and layoffs, would tell from its second month on.",
        )
    freak = _freak_months(quits, employed, recorded)
    used = recorded & ~freak
    rate, low, high = _rate(
        quits[used], employed[used], recency(actuals.months, HALF_LIFE)[used], settings.rate
    )
    months = actuals.first_month + np.arange(actuals.months)
    note = f"Turnover leaves out {spans(months[freak])}, when quits were far above the usual."
    evidence = tuple(
        Evidence(int(month), float(observed), rate, low, high)
        for month, observed in zip(months[used], quits[used] / employed[used], strict=True)
    )
    return Estimate(rate, low, high, len(evidence), "data", note if freak.any() else "", evidence)


def _freak_months(quits: Monthly, employed: Monthly, recorded: Flags) -> Flags:
    """Bursts of quits that chance cannot explain and that neither last nor come back yearly."""
    burst = np.zeros_like(recorded)
    count, people = quits[recorded], employed[recorded]
    if len(count) < 3:
        return burst
    ordinary = count / people <= np.quantile(count / people, 0.9)
    expected = people * (count[ordinary].sum() + 1) / people[ordinary].sum()
    burst[recorded] = (count > 4 * expected) & (pdtrc(np.maximum(count - 1, 0), expected) < 1e-4)
    months = np.flatnonzero(burst)
    burst[months] = ~np.isin(np.abs(months[:, None] - months), (1, 12)).any(axis=1)
    return burst


def _rate(
    quits: Monthly, employed: Monthly, weights: Monthly, prior: float
) -> tuple[float, float, float]:
    leavers = weights @ quits + PRIOR_PERSON_MONTHS * prior
    exposure = weights @ employed + PRIOR_PERSON_MONTHS
    rate = leavers / exposure
    pearson = (quits - rate * employed) ** 2 / (rate * employed) if rate else np.zeros_like(quits)
    dispersion = max(np.average(pearson, weights=weights), 1)
    information = exposure / (weights**2 @ employed + PRIOR_PERSON_MONTHS) / dispersion
    low, high = gammaincinv(information * leavers + 0.5, TAILS) / (information * exposure)
    rate, low, high = np.minimum([rate, min(low, rate), high], HIGHEST_RATE).tolist()
    return rate, low, high
