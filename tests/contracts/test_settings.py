import pytest

from data_contracts import InputRefused
from data_contracts.settings.plant_toml import read_toml, settings_from
from tests.support.plants import SETTINGS, accept, small_plant


def refusal(tmp_path, *overrides, extra=""):
    with pytest.raises(InputRefused) as refused:
        accept(small_plant(tmp_path, settings=extra), None, overrides)
    return str(refused.value)


@pytest.mark.parametrize(
    ("override", "said"),
    [
        ("workforce.wgae=3", '--set: workforce.wgae is not a setting. Did you mean "wage"?'),
        ("horizon=6", 'Did you mean "plan.horizon"?'),
        ("plan.horizon=61", "plan.horizon is 61, but it should be less than or equal to 60"),
        ("plan.method=best", "it should be 'mpdr', 'optimal', 'hedged' or 'auto'"),
        ("workforce.wage=nan", "it should be a finite number"),
        ("workforce.wage=true", "it must be a number"),
        ("hours.idle_saving=30", "idle_saving (30) may not be above overtime_cost (28)"),
        ("hours.interaction_cost=1", "may not be above 4 times imbalance_cost_squared"),
        ("hours.overtime_cost=0", "overtime is free and unlimited"),
        ("utilization.gap=2", "needs standards_as_of"),
        ("utilization.ceiling=85", "For 85%, write 0.85."),
        ("rule.a=1.5", "rule.a is 1.5"),
        ("rule.D=[0.5]", "rule.D has 1 figures for 2 items"),
        ("pins.2024-08.production.C=5", 'pins.2024-08.production names "C", which is no item'),
        ("pins.2024-08.headcount=20.5", "has a fraction"),
        ("files.sale.item=SKU", 'Did you mean "sales"?'),
        ("files.sales.quantitty=Qty", 'Did you mean "quantity"?'),
        ("schedule.cron=monthly", "is not a schedule"),
        ("schedule.cron=0 6 3 * 1#1", "pass over the day of the month"),
        ("schedule.timezone=Seoul", "is not a time zone"),
        ('calendar={country="Atlantis"}', "no holidays are known"),
        ('items.ignore=["A"]', "but it is in the item list"),
    ],
)
def test_a_wrong_setting_is_named_with_its_cause(tmp_path, override, said):
    assert said in refusal(tmp_path, override)


def test_broken_toml_is_refused_with_its_line(tmp_path):
    assert "line 16: rate 3" in refusal(tmp_path, extra="rate 3\n")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp949"])
def test_settings_read_the_same_in_any_encoding(tmp_path, encoding):
    (tmp_path / "plant.toml").write_text(SETTINGS.replace("Small works", "트럭 공장"), encoding)
    assert settings_from(read_toml(tmp_path)).name == "트럭 공장"


def test_stored_settings_read_back_unchanged(tmp_path):
    overrides = ["pins.2025-03.headcount=4", "standards_as_of=2024-12-31", "files.sales.item=SKU"]
    settings = settings_from(read_toml(small_plant(tmp_path)), overrides)
    assert settings_from(settings.model_dump(mode="json")) == settings


def test_old_line_ends_and_non_breaking_spaces_are_read(tmp_path):
    text = SETTINGS.replace(" = ", "\xa0=\xa0").replace("\n", "\r")
    (tmp_path / "plant.toml").write_bytes(text.encode())
    assert settings_from(read_toml(tmp_path)).workforce.wage == 3000


def test_a_forgotten_layoff_cost_is_warned_of_but_a_stated_zero_is_not(tmp_path):
    path = small_plant(tmp_path) / "plant.toml"
    path.write_text(SETTINGS.replace("layoff_cost = 4000", "").replace("1500", "0"))
    (warned,) = [f.detail for f in accept(tmp_path).findings if f.check == "moves have a cost"]
    assert "no cost for a layoff" in warned
