"""Times as people write them: "1 hour 30 minutes" in a cell, and "Min per 100" in a header."""

import re
from functools import lru_cache
from typing import NamedTuple

from data_contracts.reading.words import any_of, key, plain, words

HOURS_IN = {
    word: hours
    for hours, names in {
        1.0: "h, hr, hrs, hour, hours, hur, std, stunde, stunden, hora, horas, heure, heures, ora,"
        "ore, uur, 시간, 시",
        1 / 60: "m, min, mins, mn, minute, minutes, minuten, minuto, minutos, minuti, 분",
        1 / 3600: "s, sec, secs, second, seconds, sek, sekunde, sekunden, seg, segundo, segundos,"
        "seconde, secondes, secondi, 초",
        1 / 100: "100/hour, ch, centihours, industrieminuten",
        1 / 3_600_000: "ms, milliseconds",
    }.items()
    for word in words(names)
}
UNSURE = words("h, m, s, std, ch, ms, ore, 시, hp, mp, ph, pm")
"""These also stand for sizes, metres or "standard"."""
DAYS = words("d, day, days, tag, tage, día, días, jour, jours, 일")
"""A day's hours differ by plant."""

_PART = rf"(\d{{1,7}}(?:[.,]\d{{1,6}})?) ?({any_of(frozenset(HOURS_IN))})\.?"
_SPELT = re.compile(rf"(?:pt)?(?:{_PART}(?:,? (?:and |und |y |e |et )?)?){{1,3}}")
_HOUR_AND_MINUTES = re.compile(r"(\d{1,4}) ?h ?([0-5]\d)")
_GROUPED = re.compile(r"(?<![\d.,])[1-9]\d{0,2}[.,]\d{3}(?!\d)")
_PER = r"(?:/|\b(?:per|je|pro|por|par|pour|para|for|fur)(?![a-z]))"
_PIECE = r"(?:units?|pcs?|pieces?|parts?|ea|each|item|st|stk|stuck|unidad\w*|pieza\w*|peca\w*|개)"
_SIZES = {"dozen": 12, "hundred": 100, "c": 100, "cent": 100, "thousand": 1_000, "k": 1_000}
_SO_MANY = (
    rf"(?:10?[., ]000|10{{1,4}})(?![\d.,])|\d{{1,5}}(?= ?{_PIECE}\b)|(?:{'|'.join(_SIZES)})\b"
    r"|(?:\d{1,3}|\d\d?[05]00)(?= ?(?:$|[)\]]))"
)
"""Not a year, nor the 25 of "per 25 kg bag"."""
_PER_SO_MANY = re.compile(rf"(?<!\d){_PER} ?({_SO_MANY})|(\d[\d,]{{0,8}}) ?개 ?당")
_PER_ONE = re.compile(rf"{_PER} ?{_PIECE}\b|개당|단위당|\bunit (time|hours)")
_PER_TIME = re.compile(rf"{_PER} ?([1-9]\d{{0,2}})? ?(?!m\b)([^\W\d]+)|(시간|분)당")
_CODES = {"hp": "h/pc", "mp": "min/pc", "ph": "pc/h", "pm": "pc/min", "uph": "pc/h", "pph": "pc/h"}


class Units(NamedTuple):
    """`hours` are in one of the figure, which is for `per` pieces. None where it is not said.

    A figure that `is_rate` counts the pieces made in that time.
    """

    hours: float | None
    per: float | None
    is_rate: bool = False

    def completed_by(self, other: "Units") -> "Units":
        return Units(
            self.hours or other.hours, self.per or other.per, self.is_rate or other.is_rate
        )


@lru_cache(maxsize=1_000)
def units_in(header: str) -> Units:
    text = plain(re.sub(r"(?<=[a-z])(?=[A-Z\d])|_", " ", header[:200]))
    text = _CODES.get(text, text)
    for rate in _PER_TIME.finditer(text):
        hours = HOURS_IN.get(rate[2] or rate[3])
        if hours and not (rate[1] and _unit_of(text[: rate.start()])):  # hours per 8 h shift
            return Units(hours * int(rate[1] or 1), 1, is_rate=True)
    per = 1.0 if _PER_ONE.search(text) else None
    if size := _PER_SO_MANY.search(text):
        per = _SIZES.get(size[1]) or float(re.sub(r"\D", "", size[1] or size[2])) or None
    return Units(_unit_of(text), per)


def unit_named(text: str) -> Units | None:
    """In a cell or a setting, like "MIN", "Pcs/Hr" or "per 100"."""
    if hours := HOURS_IN.get(key(text)):
        return Units(hours, None)
    if len(text) >= 30 or not (re.search(_PER, plain(text)) or key(text) in _CODES):
        return None
    units = units_in(text)
    return units if units.hours or units.per else None


def _unit_of(text: str) -> float | None:
    """A unit in brackets goes first. "Time(s)" may be a plural, and "Min time" the least."""
    if clock := re.search("(h):mm|(m):ss", text):
        return HOURS_IN[clock[1] or clock[2]]
    text = re.sub(rf"(?<=[a-z])\(s\)|^min\.? (?!{_PER})", " ", text)
    marked = re.findall(r"(?:[(\[]|\bin |\ben |\bem )([^\W\d]+)|\b([hs]|std) ?/", text)
    named = [word for word in re.findall(r"[^\W\d]+", text) if word not in UNSURE - {"h"}]
    named.sort(key=lambda word: word == "min")
    found = (word for word in (*map("".join, marked), *named) if word in HOURS_IN)
    return HOURS_IN.get(next(found, ""))


def spelt_hours(text: str) -> float | None:
    """None too for "1,500 s", whose mark may group thousands."""
    text = plain(text[:60]).strip()
    if short := _HOUR_AND_MINUTES.fullmatch(text):
        return int(short[1]) + int(short[2]) / 60
    if _GROUPED.search(text) or not _SPELT.fullmatch(text):
        return None
    parts = re.findall(_PART, text)
    return sum(float(number.replace(",", ".")) * HOURS_IN[key(unit)] for number, unit in parts)
