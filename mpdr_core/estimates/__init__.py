"""The plant's coefficients, from its settings as priors and its records as evidence."""

from mpdr_core.estimates.coefficients import Coefficients, estimate
from mpdr_core.estimates.estimate import Estimate, Evidence
from mpdr_core.estimates.variation import demand_variation

__all__ = ["Coefficients", "Estimate", "Evidence", "demand_variation", "estimate"]
