"""The month or year of a table that has none of its own: from `dated`, its title, or its name."""

import re
from pathlib import PurePath
from typing import NamedTuple

from data_contracts.reading.layouts.columns.column_matching import Matcher
from data_contracts.reading.report import Offer, choices
from data_contracts.reading.values.date_spellings import (
    ORDERS,
    Order,
    When,
    parse_date,
    year_number,
)
from data_contracts.reading.words import MONTH_NAMES, plain
from data_contracts.tables import TABLES
from mpdr_core.months import first_day, label

_AS_OF = re.compile(r"\bas (of|at|on)\b|stichtag|\bper\b|\bzum\b|기준|현재|\b(al|au) \d|\bending\b")
_PRINTED = re.compile(r"print|generat|creat|export|\brun\b|druck|erstellt|impres|imprim|출력")
_WORDS = re.compile(r"\d{1,2} ?월|\d+|[a-z]+")
_NUMBERED = re.compile(
    r"(?:(?<=[a-z])|(?<![a-z])(?:weeks?|wk|kw|cw|w|woche|semana|semaine|plant|werk|site|store|wh"
    r"|warehouse|lager|depot|no|nr)[ _.-])\d\d?(?=[ _./-]{1,3}(?:19|20)\d\d)"
)
"""The number of a week or a plant, which beside a year would pass for a month."""
_RANGE_OF_ONE_YEAR = re.compile(
    r"(?<![\d./])(\d\d?[./]\d\d?)\.? ?(?:[-~\u2013]|to|bis|al?|au) ?(\d\d?[./]\d\d?[./](\d{4}))"
)
_DAYS_OF_ONE_MONTH = re.compile(r"([a-z]\.?) \d\d? ?(?:[-~\u2013]|to) ?(?=\d\d?,? \d{4})")
_CUMULATIVE = re.compile(r"ytd|year.to.date|[ck]umul|누계|누적")
_OPENING = re.compile(
    r"(opening|beginning).?(stock|inventory|balance)|anfangsbestand|기초|(inventario|estoque|saldo"
    r"|stock).ini[ct]ial"
)
_CLOSING = re.compile(r"closing|ending|endbestand|기말|final")
_FILLERS = frozenset({"de", "of", "st", "nd", "rd", "th"})
_LONGEST_TITLE = 300
_MONTH_END = 24
_MONTH_START = 7
"""A count from a month's first days may well have closed the month before."""


class _Mention(NamedTuple):
    """Every reading of the dates in some text. It is `vague` if it names another month too."""

    dates: frozenset[When]
    years: frozenset[int]
    vague: bool

    @property
    def date(self) -> When | None:
        one_month = len({when.month for when in self.dates}) == 1 and not self.vague
        return max(self.dates) if one_month else None

    @property
    def text(self) -> str | None:
        """Like 2025-03-31, 2025-03 or 2025."""
        if when := self.date:
            return label(when.month) + f"-{when.day:02}" * bool(when.day)
        return str(min(self.years)) if len(self.years) == 1 else None


def stated_date(matcher: Matcher, *, snapshot: bool = False) -> str | None:
    """By `dated`. A `snapshot` needs no setting, if its title or name leaves no doubt."""
    dated, (title, name, as_of) = matcher.settings.dated, _mentions(matcher)
    evident = _evident(title, name, as_of)
    if dated is None:
        return evident.text if snapshot and evident else None
    if dated in ("name", "title"):
        if not (text := (name if dated == "name" else title).text):
            matcher.object(
                "month",
                f'dated is "{dated}", but its {dated} does not give one month or year, '
                "as 2025-03 or March 2025 would.",
                dating_offers(matcher),
            )
        return text
    own = (evident and evident.text) or (None if name.dates else name.text)
    if own and own[: len(dated)] != dated[: len(own)]:
        problem = f'dated is "{dated}", but its title or name says {own}.'
        matcher.object("month", problem, dating_offers(matcher))
    return dated


def date_in_name(name: str) -> When | None:
    return _mention([plain(PurePath(name).stem)]).date


def stated_year(matcher: Matcher) -> str | None:
    """The same, for months that lack their year. Last year's are often exported in January."""
    stated = stated_date(matcher)
    is_past = not TABLES[matcher.report.table].looks_ahead
    if is_past and stated and stated[5:7] == "01" and 0 < int(stated[8:] or 0) < _MONTH_END:
        years = [str(int(stated[:4]) - 1), stated[:4]]
        text = f"{stated} may be the day of the export, so the year could be {' or '.join(years)}."
        matcher.object("month", text, choices("dated", years))
    return stated


def dating_offers(matcher: Matcher) -> list[Offer]:
    title, name, _ = _mentions(matcher)
    ways = [way for way, said in (("name", name), ("title", title)) if said.text]
    doubtful = [when for said in (name, title) if not said.date for when in said.dates]
    months = {when.month for when in doubtful}
    months |= {when.month - 1 for when in name.dates | title.dates if 0 < when.day <= _MONTH_START}
    return choices("dated", [*ways, *map(label, sorted(months)[-4:])])


def _evident(title: _Mention, name: _Mention, as_of: bool) -> _Mention | None:
    """A day alone may be that of the export. It counts at a month's end, or after "as of"."""
    if as_of and title.date and not 0 < title.date.day <= _MONTH_START:
        contradicted = name.date and not name.date.day and name.date.month != title.date.month
        return None if contradicted else title
    said = [each for each in (title, name) if each.dates]
    dates = [each.date for each in said]
    closing = [when for when in dates if when and not 0 < when.day < _MONTH_END]
    agreed = len(closing) == len(dates) and len({when.month for when in closing}) == 1
    return said[0] if agreed else None


def _mentions(matcher: Matcher) -> tuple[_Mention, _Mention, bool]:
    """In the title and in the name; and whether the title's is led by "as of"."""
    titles = [plain(" ".join(filter(None, row))[:_LONGEST_TITLE]) for row in matcher.sheet.titles]
    as_of = [title[found.start() :] for title in titles if (found := _AS_OF.search(title))]
    as_of = [title for title in as_of if _mention([title]).dates]
    titles = as_of or [title for title in titles if not _PRINTED.search(title)]
    title = _mention(titles[-20:] + [plain(matcher.report.sheet or "")] * (not as_of))
    return title, _mention([plain(PurePath(matcher.report.file).stem)]), bool(as_of)


def _mention(texts: list[str]) -> _Mention:
    readings: list[dict[Order, When]] = []
    years: set[int] = set()
    vague = False
    for text in texts:
        text = _DAYS_OF_ONE_MONTH.sub(r"\1 ", _RANGE_OF_ONE_YEAR.sub(r"\1.\3 \2", text))
        words = [
            word for word in _WORDS.findall(_NUMBERED.sub(" no ", text)) if word not in _FILLERS
        ]
        vague |= bool(_CUMULATIVE.search(text)) or len({w for w in words if "월" in w}) > 1
        words = [word.rstrip(" 월").zfill(2) if word.endswith("월") else word for word in words]
        free = set(range(len(words)))
        for size in 3, 2, 1:
            used = set()
            for start in range(len(words) - size + 1):
                run = set(range(start, start + size))
                if run <= free and (found := _dates(words[start : start + size])):
                    readings.append(found)
                    used |= run
                    free -= run if size == 3 else set()
            free -= used
        years |= {year for at in free if (year := year_number(words[at]))}
        vague |= any(words[at] in MONTH_NAMES.keys() - {"out", "set"} for at in free)
    orders = [order for order in ORDERS if all(order in each for each in readings)] or ORDERS
    dates = {each[order] for each in readings for order in orders if order in each}
    if any(map(_OPENING.search, texts)) and not any(map(_CLOSING.search, texts)):
        dates = {When(when.month - 1, 0) if when.day <= 1 else when for when in dates}
    years |= {first_day(when.month).year for when in dates}
    return _Mention(frozenset(dates), frozenset(years), vague)


def _dates(words: list[str]) -> dict[Order, When]:
    """Only with the year in full, so that no code passes for a date."""
    if len(words) == 1:
        whole = len(words[0]) in (6, 8, 14)
    else:
        whole = any(map(year_number, words)) and (len(words) == 3 or min(map(len, words)) > 1)
    text = " ".join(words)
    return {order: when for order in ORDERS if whole and (when := parse_date(text, order))}
