"""Numbers as a person types them: taken in one sense only, and shown again in full."""

import re
from decimal import Decimal

_TWO_WAYS = re.compile(r"[+-]?[1-9]\d{0,2}\.\d{3}")
"""Much of the world writes fifteen hundred as 1.500."""


def exactly(number: float) -> str:
    """With thousands separators, and every decimal."""
    return f"{Decimal(repr(float(number) + 0)).normalize():,f}"


def as_typed(number: float) -> str:
    """A spelling that is read back as this number."""
    text = exactly(number).replace(",", "")
    return f"{text}0" if _TWO_WAYS.fullmatch(text) else text


def refuse_ambiguous(text: str) -> None:
    if _TWO_WAYS.fullmatch(typed := text.strip()):
        ways = f"{typed.replace('.', '')} or {as_typed(float(typed))}"
        raise ValueError(f'"{typed}" can be read in two ways; write {ways}')
