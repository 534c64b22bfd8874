"""What a chart shows. static/charts.js decides how it looks."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from typing import Literal

COLOURS = ("blue", "teal", "amber", "violet", "red", "green", "brown", "grey")
"""Each is a custom property in static/report.css, as is "ink"."""

AMOUNT, PRECISE, ROUGH, SHARE = ",.2~f", ",.4~r", ",.0f", ".2~%"
"""Number formats, in d3's notation."""


@dataclass(frozen=True)
class Series:
    """A band lies between `y` and `upper`.

    `sources` names the figures of an item that replace `y` and `upper` when that item is picked;
    a series with none is then left out. Series of the same name share one entry in the legend.
    """

    name: str
    mark: Literal["line", "dashed", "thin", "dots", "bars", "band"]
    colour: str
    x: Sequence[date | float | str]
    y: Sequence[float | None]
    upper: Sequence[float] = ()
    sources: tuple[str, ...] = ()
    opacity: float = 1


@dataclass(frozen=True)
class Span:
    """Months to shade. No `items` means all."""

    label: str
    first: date
    last: date
    items: Sequence[str]


@dataclass(frozen=True)
class Chart:
    """`note` says how to read the chart or, if it has no series, why it has none."""

    key: str
    title: str
    note: str
    series: Sequence[Series]
    unit: str = ""
    axis: Literal["months", "names", "numbers", "logarithmic"] = "months"
    x_title: str = ""
    number_format: str = AMOUNT
    stacked: bool = False
    from_zero: bool = False
    plan_from: date | None = None
    spans: Sequence[Span] = ()
