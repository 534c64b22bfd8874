"""Figures as a plant manager reads them."""

import math
import re
from collections.abc import Mapping
from datetime import date

from mpdr_core.wording import AT_A_TERMINAL, IN_THE_SETTINGS, counted, figure
from mpdr_ledger.reporting.audit import Rows


def in_currency(heading: str, currency: str) -> str:
    return f"{heading} ({currency})" if currency else heading


def month_name(month: date) -> str:
    return f"{month:%B %Y}"


def people(number: float) -> str:
    return counted(round(number, 2), "person", "people")


def percent_at_most(share: float) -> str:
    """Rounded up, so that "at most" stays true."""
    return f"{max(math.ceil(round(1000 * share, 4)), 1) / 10:.1f}%"


def percent_at_least(share: float) -> str:
    """Rounded down, so that 100% means all."""
    return f"{math.floor(round(100 * share, 4))}%"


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


def named(item: str, descriptions: Mapping[str, str]) -> str:
    return f"{item} ({descriptions[item]})" if item in descriptions else item


def described(sentence: str, descriptions: Mapping[str, str]) -> str:
    """With its description after each code in quotes, but for those in a command or a setting."""

    def with_description(quoted: re.Match[str]) -> str:
        words = descriptions.get(quoted[1])
        return f"{quoted[0]} ({words})" if words else quoted[0]

    said, *typed = re.split(f"({AT_A_TERMINAL}|{IN_THE_SETTINGS})", sentence, maxsplit=1)
    return "".join([re.sub(r'"([^"]*)"', with_description, said), *typed])


def in_whole_amounts(table: Rows) -> Rows:
    rows = [tuple(round(x) if isinstance(x, float) else x for x in row) for row in table.rows]
    return Rows(table.columns, rows)
