"""The settings that answer the reader's question, in a planner's words."""

from calendar import month_name
from collections.abc import Mapping
from typing import Any

from mpdr_core.wording import listed

_SAID = {
    "sheet": 'read the sheet "{}"',
    "encoding": "the text is in {}",
    "header_row": "the header is on line {}",
    "decimal": 'the decimal mark is "{}"',
    "dated": "it is of {}",
    "less": 'take off "{}"',
    "times": 'multiply by "{}"',
    "per": 'divide by "{}"',
    "time_unit": 'the unit of time is "{}"',
    "setup_unit": 'the unit of the setup times is "{}"',
    "lead_unit": "lead times are in {}",
    "scrap_in": "scrap is in {}",
    "quantities_per": "a quantity is for one unit of the {}",
    "year_named": "it is named for the year of its {}",
    "dates_mark": "a date is the {} of its period",
    "budget_in": "the budget is in {}",
    "fill_down": "a blank in {} repeats the cell above",
    "totals": "leave out {} as totals",
    "not_totals": "count {}, which are no totals",
    "ignore": "the figures do not depend on {}",
    "keep": 'count only the rows where "{}" is {}',
    "drop": 'leave out the rows where "{}" is {}',
    "subtract": 'subtract the rows where "{}" is {}',
}
_SPECIAL = {
    ("header_row", 0): "there is no header",
    ("dated", "name"): "take the date from the file's name",
    ("dated", "title"): "take the date from its title",
    ("less", ""): "take nothing off",
    ("dates_mark", "day"): "a date is only that day",
    ("negate", True): "turn the quantities' sign",
    ("negate", False): "keep the quantities' sign",
    ("overlap", "add"): "repeated rows add up",
    ("overlap", "newest"): "the newest version counts",
    ("date_format", "%d/%m/%Y"): "dates have the day first",
    ("date_format", "%m/%d/%Y"): "dates have the month first",
    ("date_format", "%y/%m/%d"): "dates have the year first",
}
_FIELDS = {
    "%d": "DD",
    "%m": "MM",
    "%Y": "YYYY",
    "%G": "YYYY",
    "%y": "YY",
    "%V": "week",
    "%b": "month",
    "%j": "day",
}


def in_words(settings: Mapping[str, Any]) -> str:
    text = "; ".join(_one(key, value) for key, value in settings.items() if key != "headers")
    text = text or "no earlier answer holds"
    return text[:1].upper() + text[1:]


def _one(key: str, value: Any) -> str:
    if isinstance(value, Mapping):
        rules = (_SAID[key].format(name, listed(texts, 12)) for name, texts in value.items())
        return "; ".join(rules).replace('""', "blank")
    if isinstance(value, tuple | list):
        return _SAID[key].format(listed(value, 12))
    if (key, value) in _SPECIAL:
        return _SPECIAL[key, value]
    if key == "year_starts":
        return f"the year starts in {month_name[value]}"
    if key == "date_format":
        for field, shown in _FIELDS.items():
            value = value.replace(field, shown)
        return f"dates are written {value}"
    if key in _SAID:
        return _SAID[key].format(value)
    ours = key.replace("_", " ")
    return f'the {ours} is in "{value}"' if value else f"no column is the {ours}"
