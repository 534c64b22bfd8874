"""The statistical forecast of demand, from sales alone."""

from mpdr_core.forecast.projection import Projection, project

__all__ = ["Projection", "project"]
