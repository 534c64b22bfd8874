"""The desk words a file's settings for a planner."""

import pytest

from mpdr_desk.answer_words import in_words


@pytest.mark.parametrize(
    ("settings", "said"),
    [
        ({"quantity": "Ordered", "less": "Sent"}, 'The quantity is in "Ordered"; take off "Sent"'),
        ({"drop": {"Open": ("",)}}, 'Leave out the rows where "Open" is blank'),
        ({"year_starts": 4}, "The year starts in April"),
        ({"date_format": "%V.%G"}, "Dates are written week.YYYY"),
        ({"leave_date": ""}, "No column is the leave date"),
    ],
)
def test_an_answer_is_a_sentence(settings, said):
    assert in_words(settings) == said
