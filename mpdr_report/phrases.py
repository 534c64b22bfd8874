"""Figures as a plant manager reads them."""

import math
import re
from collections.abc import Mapping
from datetime import date

from mpdr_core.wording import counted, figure


def money(amount: float, currency: str = "") -> str:
    digits = 2 if 0 < abs(amount) < 100 else 0
    return f"{round(amount, digits) + 0:,.{digits}f} {currency}".rstrip()


def in_currency(heading: str, currency: str) -> str:
    return f"{heading} ({currency})" if currency else heading


def month_name(month: date) -> str:
    return f"{month:%B %Y}"


def people(number: float) -> str:
    return counted(round(number, 2), "person", "people")


def percent_at_most(share: float) -> str:
    """Rounded up, so that "at most" stays true."""
    return f"{max(math.ceil(round(1000 * share, 4)), 1) / 10:.1f}%"


def staffing(hires: float, layoffs: float) -> str:
    moves = [
        f"{verb} {people(n)}" for verb, n in (("hire", hires), ("lay off", layoffs)) if round(n, 2)
    ]
    return " and ".join(moves) or "no hires and no layoffs"


def ordered(month: date, decided: Mapping[str, float]) -> list[str]:
    """A month's further decisions, from their figures by label."""
    when = month_name(month)
    return [f"{label} in {when}: {figure(n)}." for label, n in decided.items() if round(n, 2)]


def printable(text: str) -> str:
    """Without the control characters by which a name could rewrite a terminal or a page."""
    return re.sub(r"[\x00-\x09\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]", " ", text)
