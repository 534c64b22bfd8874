ALTER TABLE store.items ADD COLUMN description TEXT;
ALTER TABLE store.items ADD COLUMN price DOUBLE;
ALTER TABLE store.items ADD COLUMN unit_cost DOUBLE;
ALTER TABLE store.item_plan ADD COLUMN target_stock DOUBLE;
ALTER TABLE store.item_plan ADD COLUMN months_of_cover DOUBLE;
ALTER TABLE store.limit_prices ADD COLUMN matters BOOLEAN;

-- The last closed months and the plan's, by family. Each sum has the units behind it.
CREATE TABLE store.money (
    run_id INTEGER NOT NULL, month DATE, family TEXT, is_closed BOOLEAN, revenue DOUBLE,
    cost_of_sales DOUBLE, stock_value DOUBLE, budget DOUBLE, margin DOUBLE, labour_cost DOUBLE,
    budgeted_revenue DOUBLE, units DOUBLE, priced_units DOUBLE, costed_units DOUBLE, stock DOUBLE,
    costed_stock DOUBLE
);
-- A closed month's price or unit cost, wherever it is new or corrected.
CREATE TABLE store.prices (
    run_id INTEGER NOT NULL, month DATE, item TEXT, figure TEXT, amount DOUBLE, is_dated BOOLEAN
);
-- What a closed month would have paid at the rates of the plan that decided it.
CREATE TABLE store.repriced_costs (
    run_id INTEGER NOT NULL, month DATE, component TEXT, plan_run_id INTEGER, paid DOUBLE
);
CREATE TABLE store.exceptions (
    run_id INTEGER NOT NULL, kind TEXT, subject TEXT, month DATE, amount DOUBLE, value DOUBLE,
    detail TEXT
);
CREATE TABLE store.reasons (
    run_id INTEGER NOT NULL, move TEXT, subject TEXT, month DATE, last_month DATE, amount DOUBLE,
    saving DOUBLE, detail TEXT
);
-- The cost curves that were fitted to points. A row without a `cost` only traces the curve.
CREATE TABLE store.cost_curves (
    run_id INTEGER NOT NULL, name TEXT, crew TEXT, size DOUBLE, cost DOUBLE, fitted DOUBLE
);
