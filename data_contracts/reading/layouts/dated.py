"""The month or year of a table that has none of its own: from `dated`, its title, or its name."""

import re
from pathlib import PurePath
from typing import NamedTuple

from data_contracts.reading.layouts.column_matching import Matcher
from data_contracts.reading.report import Offer, choices
from data_contracts.reading.values.date_spellings import ORDERS, When, parse_date, year_number
from data_contracts.reading.words import MONTH_NAMES, plain
from mpdr_core.months import first_day, label

_AS_OF = re.compile(r"\bas (of|at|on)\b|stichtag|\bper\b|\bzum\b|기준|현재|\b(al|au) \d|\bending\b")
_PRINTED = re.compile(r"print|generat|creat|export|\brun\b|druck|erstellt|impres|imprim|출력")
_WORDS = re.compile(r"\d{1,2} ?월|\d+|[a-z]+")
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
        matcher.object(
            "month",
            f'dated is "{dated}", but its title or name says {own}.',
            dating_offers(matcher),
        )
    return dated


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
    dates: set[When] = set()
    years: set[int] = set()
    vague = False
    for text in texts:
        words = [word for word in _WORDS.findall(text) if word not in _FILLERS]
        words = [word.rstrip(" 월").zfill(2) if word.endswith("월") else word for word in words]
        free = set(range(len(words)))
        for size in 3, 2, 1:
            used = set()
            for start in range(len(words) - size + 1):
                run = set(range(start, start + size))
                if run <= free and (found := _dates(words[start : start + size])):
                    dates |= found
                    used |= run
                    free -= run if size == 3 else set()
            free -= used
        years |= {year for at in free if (year := year_number(words[at]))}
        vague |= any(words[at] in MONTH_NAMES.keys() - {"out", "set"} for at in free)
    years |= {first_day(when.month).year for when in dates}
    return _Mention(frozenset(dates), frozenset(years), vague)


def _dates(words: list[str]) -> set[When]:
    """Only with the year in full, so that no code passes for a date."""
    if len(words) == 1:
        whole = len(words[0]) in (6, 8, 14)
    else:
        whole = any(map(year_number, words)) and (len(words) == 3 or min(map(len, words)) > 1)
    return {when for order in ORDERS if whole and (when := parse_date(" ".join(words), order))}
