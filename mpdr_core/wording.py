"""Small pieces of the sentences that planners read."""

from collections.abc import Iterable
from difflib import get_close_matches


def counted(number: float, one: str, many: str = "") -> str:
    """``1 person``, ``3 people``."""
    return f"{figure(number)} {one if number == 1 else many or one + 's'}"


def figure(number: float) -> str:
    """A quantity with thousands separators and at most two decimals."""
    return f"{round(number, 2) + 0:,.2f}".rstrip("0").rstrip(".")


def listed(names: Iterable[str], most: int = 5) -> str:
    """``"A", "B" and 3 more``."""
    quoted = [f'"{name}"' for name in names]
    if len(quoted) > most:
        quoted[most:] = [f"{len(quoted) - most:,} more"]
    return joined(quoted)


def joined(parts: list[str]) -> str:
    """``a, b and c``."""
    return " and ".join(filter(None, [", ".join(parts[:-1]), *parts[-1:]]))


def did_you_mean(word: str, choices: Iterable[str]) -> str:
    """A sentence that offers the nearest choice, with a space before it; empty if none is near."""
    folded = {choice.casefold(): choice for choice in choices}
    nearest = get_close_matches(word.casefold(), folded, n=1)
    return f' Did you mean "{folded[nearest[0]]}"?' if nearest else ""
