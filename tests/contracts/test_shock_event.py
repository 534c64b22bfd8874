import json

import pytest

from data_contracts.shock_event import Declaration, declaration_in

PLAIN = {"change": "-30%", "months": 4, "reason": "strike"}


def declared(**changes):
    return declaration_in(json.dumps({"resource": "ours", "payload": PLAIN | changes}), "ours")


@pytest.mark.parametrize(
    ("changes", "meant"),
    [
        ({"months": "4"}, {}),
        ({"months": "4 months"}, {}),
        ({"months": 4.0, "items": None, "unfreeze": None}, {}),
        ({"items": "T1"}, {"items": ("T1",)}),
        ({"Item": ["T1", 7]}, {"items": ("T1", "7")}),
        ({"from": "2025-07", "unfreeze": "yes"}, {"first_month": "2025-07", "unfreeze": True}),
        ({"change": 200}, {"change": "200"}),
    ],
)
def test_the_obvious_spellings_are_taken(changes, meant):
    assert declared(**changes) == Declaration(**PLAIN | meant)


@pytest.mark.parametrize(
    ("changes", "named"),
    [
        ({"sku": "T1"}, '"sku" is not known'),
        ({"dry_run": True}, '"dry_run" is not known'),
        ({"item": "T1", "items": ["T2"]}, "two names"),
        ({"items": {"T1": 5}}, '"items" cannot be understood'),
        ({"months": 2.5}, '"months" cannot be understood'),
        ({"months": True}, '"months" cannot be understood'),
        ({"change": None}, '"change" cannot be understood'),
    ],
)
def test_anything_else_is_refused_by_name(changes, named):
    (problem,) = declared(**changes).problems
    assert named in problem
