import numpy as np
import pytest
from scipy import integrate, optimize, stats

from mpdr_core.model.stock_cost import expected_form, fit_parabola, stock_costs

TABLE_3 = np.array(
    [  # holding, backorder, c1, c2, c3 (Choi 1975)
        [57.10, 217.5, 64.9024, 0.6839, 28.1583],
        [64.63, 237.9, 71.5037, 0.6719, 32.0823],
        [80.45, 198.9, 66.0250, 0.5146, 40.6486],
        [91.86, 258.5, 82.8084, 0.5691, 46.6477],
        [156.53, 111.6, 63.3732, -0.1112, 50.0569],
        [148.17, 162.5, 73.4276, 0.1149, 60.0118],
        [46.05, 135.3, 42.8625, 0.5866, 23.3734],
        [21.92, 47.7, 16.4549, 0.4578, 10.9228],
    ]
)


def form_of(demand, cv):
    return expected_form(
        np.full((1, 1), float(demand)), *np.array([[[57.1]], [[217.5]]]), np.array([cv])
    )


def cost(stock, demand=20, cv=0.4):
    return stock_costs(form_of(demand, cv), np.full((1, 1), float(stock)), 0.0)[0].item()


def test_quadratic_fit_reproduces_table_3():
    fitted = fit_parabola(TABLE_3[:, 0], TABLE_3[:, 1], np.full(8, 0.25))
    derived = np.column_stack([fitted.penalty, fitted.cover, fitted.floor])
    assert derived == pytest.approx(TABLE_3[:, 2:], abs=1e-4)


@pytest.mark.parametrize("stock", [-25, -8, 0, 6, 40])
def test_expected_cost_equals_its_integral(stock):
    spread = np.sqrt(np.log(1.16))
    demand = stats.lognorm(spread, scale=20 * np.exp(-(spread**2) / 2))
    supply = stock + 20

    def weighted(sold):
        return max(57.1 * (supply - sold), 217.5 * (sold - supply)) * demand.pdf(sold)

    integral = integrate.quad(weighted, 0, 400, points=[max(supply, 1)])[0]
    assert cost(stock) == pytest.approx(integral, rel=1e-7)


def test_target_is_where_the_expected_cost_is_least():
    assert form_of(20, 0.4).target.item() == pytest.approx(optimize.minimize_scalar(cost).x)


@pytest.mark.parametrize(("demand", "cv"), [(20, 0), (0, 0.4)])
def test_certain_demand_costs_plain_holding_and_backorder(demand, cv):
    assert [cost(stock, demand, cv) for stock in (-2, 0, 3)] == pytest.approx([435, 0, 171.3])
    assert form_of(demand, cv).target.item() == 0
