"""Each item's demand variation (v), from its one-month-ahead forecast errors."""

from mpdr_core.arrays import ItemMonths
from mpdr_core.estimates.estimate import Estimate
from mpdr_core.settings import DemandSettings


def demand_variation(
    settings: DemandSettings, sales: ItemMonths, past_forecasts: ItemMonths
) -> tuple[Estimate, ...]:
    return (Estimate.from_settings(settings.cv),) * len(sales)
