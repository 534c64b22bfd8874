"""Small pieces of the sentences that planners read."""

import re
import shlex
import sys
from collections.abc import Iterable
from difflib import get_close_matches

AT_A_TERMINAL, IN_THE_SETTINGS = " At a terminal: ", " In plant.toml: "
"""What follows either in a line of a message is a command or a setting, which a page leaves out."""
TO_READ_IT, TO_SETTLE_IT = " It can be read with ", " To settle it, put "
"""What follows either, to a message's end, is the reader's answers as settings."""


def without_answers(message: str) -> str:
    """The desk offers them in words, on the file's own page."""
    answers = rf"({TO_READ_IT}|{TO_SETTLE_IT}).* in plant\.toml:(\n  .*)*"
    return re.sub(answers, " Answer that on its own page at the desk.", message)


def counted(number: float, one: str, many: str = "") -> str:
    """``1 person``, ``3 people``."""
    return f"{figure(number)} {one if number == 1 else many or one + 's'}"


def figure(number: float, decimals: int = 2) -> str:
    """A quantity with thousands separators and at most so many decimals."""
    text = f"{number:z,.{decimals}f}"
    return text.rstrip("0").rstrip(".") if decimals else text


def money(amount: float, currency: str = "") -> str:
    digits = 2 if 0 < abs(amount) < 100 else 0
    return f"{amount:z,.{digits}f} {currency}".rstrip()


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


def key_in_words(key: tuple[str, ...]) -> str:
    """``max overtime (welders)``, for a setting that a change names."""
    return f"{key[-1].replace('_', ' ')} ({' to '.join(key[1:-1]) or key[0]})"


def as_text(name: str) -> str:
    """A file's name or an argument, with any bytes that are not UTF-8 spelt out, like ``\\xe9``."""
    try:
        return name.encode("utf-8", "surrogateescape").decode("utf-8", "backslashreplace")
    except UnicodeEncodeError:
        return name.encode("utf-8", "backslashreplace").decode()


def argument(text: str) -> str:
    """The text as one word of a suggested command. Double quotes suit cmd.exe and sh alike."""
    if re.fullmatch(r"[\w@+=:./-]+", text):
        return text
    if sys.platform == "win32":
        # No quoting of these is safe in both cmd.exe and PowerShell.
        return '"..."' if re.search(r'["$`\n]|%.*%|\\$', text) else f'"{text}"'
    return shlex.quote(text) if re.search(r'["$`!\\]', text) else f'"{text}"'


def without_addresses(text: str) -> str:
    """An address like ``mailto://user:password@host`` is a secret, even one that is mistyped."""
    return re.sub(r"(\w+://)[^\n]*?(?=[\"'](?:[\s,\]}]|$)|$)", r"\1...", text, flags=re.M)
