"""A page names a changed setting as its form does."""

import pytest

from data_contracts.settings.words import setting_in_words
from tests.support.desks import at_the_desk, words
from tests.support.plants import add_settings, replan


@pytest.mark.parametrize(
    ("key", "said"),
    [
        ("currency", "Currency"),
        ("workforce.wage", "People: Wage for a month"),
        ("workforce.hire_cost_squared", "People: Hire cost squared"),
        ("turnover.rate", "Turnover: Share of people who quit each month"),
        ("crews.wage.max", "Crew wage: Most people"),
        ("transfers.welders.fitters.cost", "Transfer welders to fitters: Cost of moving a person"),
        ("items.P_1.min_stock", "Items P_1: Min stock"),
        ("items.aliases.old_1", "Items: Aliases old_1"),
        ("materials.steel.months_late", "Materials steel: Months late"),
        ("pins.2025-03.production.A", "Pins 2025-03: Production A"),
    ],
)
def test_a_setting_is_named_by_its_section_and_its_label(key, said):
    assert setting_in_words(tuple(key.split("."))) == said


def test_the_history_and_the_report_name_no_key(plant):
    replan(plant)
    add_settings(plant, '[[changes]]\nfrom = "2025-03"\nworkforce.max_hires = 3\n')
    replan(plant)
    said = "People: Most hires in a month from 2025-03 went from not set to 3."
    with at_the_desk(plant) as visitor:
        assert said in words(visitor.get("/history?before=1&after=2"))
        assert said in words(visitor.get("/runs/2/report"))
