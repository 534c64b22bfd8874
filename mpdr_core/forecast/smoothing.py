"""Forecasts of one series that has no season or gap left in it.

statsforecast takes seconds to import, so it is imported only where a series needs it.
"""

import warnings

import numpy as np

from mpdr_core.arrays import Monthly

FEWEST_FOR_MODELS = 10
SHORT_SMOOTHING = (0.3, 0.6)
INTERMITTENT_SMOOTHING = (0.1, 0.4)
INTERMITTENT_ZEROS = 0.3
WARM_UP = 3


def extrapolate(series: Monthly, months: int, thorough: bool) -> Monthly:
    """The mean of two Theta methods and, if `thorough`, of a damped trend."""
    if smoothing := _plain_smoothing(series):
        return np.full(months, _levels(series, smoothing)[-1])
    from statsforecast.models import AutoETS, DynamicOptimizedTheta, Theta

    thetas = (Theta(), DynamicOptimizedTheta())
    models = (*thetas, AutoETS(model="AAN", damped=True)) if thorough else thetas
    scale = series.mean()
    with warnings.catch_warnings(action="ignore"):
        paths = [model.forecast(series / scale, months)["mean"] for model in models]
    path = np.mean(paths, axis=0)
    # A trend in units, learnt at a higher level, would soon take a shrunken item to nothing.
    ahead: Monthly = scale * (path[0] + (path - path[0]) * np.clip(path[0], 0, 1))
    return ahead


def replay(series: Monthly) -> tuple[Monthly, float]:
    """The forecast of each month, and of the next, from those before it; and its smoothing weight.

    Dynamic Theta, unlike the standard method, draws its trend line through earlier months only.
    """
    if smoothing := _plain_smoothing(series):
        return np.r_[np.nan, _levels(series, smoothing)], smoothing
    from statsforecast.models import DynamicTheta

    scale = series.mean()
    with warnings.catch_warnings(action="ignore"):
        fit = DynamicTheta().fit(series / scale)
    forecasts = scale * np.r_[fit.predict_in_sample()["fitted"], fit.predict(1)["mean"]]
    forecasts[:WARM_UP] = np.nan
    return forecasts, fit.model_["par"]["alpha"]


def _plain_smoothing(series: Monthly) -> float | None:
    """The weight of the latest month, for a series that cannot support a fitted model."""
    if len(series) < FEWEST_FOR_MODELS or np.ptp(series) == 0:
        return _best_of(SHORT_SMOOTHING, series)
    if np.mean(series[-24:] == 0) >= INTERMITTENT_ZEROS:
        return _best_of(INTERMITTENT_SMOOTHING, series)
    return None


def _best_of(choices: tuple[float, ...], series: Monthly) -> float:
    return min(choices, key=lambda weight: np.sum((series[1:] - _levels(series, weight)[:-1]) ** 2))


def _levels(series: Monthly, smoothing: float) -> Monthly:
    """The exponentially weighted mean so far, which unlike Croston's fades when orders stop."""
    decay = (1 - smoothing) ** np.arange(len(series))
    levels: Monthly = np.convolve(series, decay)[: len(series)] / decay.cumsum()
    return levels
