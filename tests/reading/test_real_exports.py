import pytest

from tests.support.plants import SHARED

pytestmark = pytest.mark.skipif(
    not SHARED.is_dir(), reason="the third-party exports are kept outside the repository"
)


@pytest.mark.parametrize(
    ("file", "columns", "published"),
    [
        ("exports/online_retail_subset.csv", {}, (11, "2010-12", "2011-12", 246_023)),
        ("exports/sales_data_sample.csv", {}, (114, "2003-01", "2005-05", 99_067)),
        (
            "exports/sales_data_sample.csv",
            {"item": "productcode", "month": "orderdate", "quantity": "quantityordered"},
            (114, "2003-01", "2005-05", 99_067),
        ),
        (
            "exports/anp_fuel_sales_semicolon.csv",
            {"quantity": "VENDAS"},
            (3, "2012-01", "2025-02", 859_349_963.461),
        ),
        (
            "exports/us_ttb_beer_removals.csv",
            {"item": "type", "year": "year", "month": "month", "quantity": "month_current"},
            (7, "2008-01", "2019-12", 2_178_627_092),
        ),
        (
            "plants/singapore-cars/inbox/sales.csv",
            {"item": "make", "quantity": "number"},
            (68, "2016-01", "2021-01", 381_800),
        ),
    ],
)
def test_export_gives_its_known_figures(read, file, columns, published):
    months, items, quantities = zip(*read(SHARED / file, **columns).rows(), strict=True)
    total = round(sum(filter(None, quantities)), 3)
    assert (len(set(items)), min(months), max(months), total) == published
