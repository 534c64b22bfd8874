"""A limit's key, as the ledger has it, in a planner's words."""

import re

_WORDS = {
    r"(?:workforce|crews\.(.*))\.min": "the fewest people",
    r"(?:workforce|crews\.(.*))\.max": "the most people",
    r"(?:workforce|crews\.(.*))\.max_hires": "the most hires",
    r"(?:workforce|crews\.(.*))\.max_layoffs": "the most layoffs",
    r"(?:workforce|crews\.(.*))\.hire_lead_months": "the time that recruiting takes",
    r"(?:hours|crews\.(.*))\.max_overtime": "the most overtime",
    r"machines\.(.*)\.hours": "a machine's hours",
    r"transfers\.(.*)\.max": "the most people moved",
    r"pins\..*": "a pin",
    r"storage\.space": "the space in the store",
    r"plan\.frozen_months": "what is frozen",
    r"min_(?:stock|cover)": "an item's least stock",
    r"max_(?:stock|cover)": "an item's most stock",
    r"final_stock": "the stock to end with",
    r"materials": "the supply of materials",
    r"components": "the supply of components",
}


def limit_in_words(key: str) -> str:
    for pattern, words in _WORDS.items():
        if found := re.fullmatch(pattern, key):
            whose = found[1] if found.lastindex else ""
            whose = whose.replace(".", " to ") if key.startswith("transfers.") else whose
            return f"{words} ({whose})" if whose else words
    return key
