-- The private tables. Rows are only ever added, and each carries the run that added it.
CREATE SCHEMA store;

CREATE TABLE store.format (version INTEGER NOT NULL, last_run INTEGER NOT NULL);
INSERT INTO store.format VALUES (0, 0);

CREATE TABLE store.runs (
    run_id INTEGER NOT NULL, started_at TIMESTAMP NOT NULL, trigger TEXT NOT NULL,
    status TEXT NOT NULL, actor TEXT NOT NULL, reason TEXT NOT NULL, version TEXT NOT NULL,
    overrides TEXT[] NOT NULL, flow_run_id TEXT, message TEXT, as_of DATE, method TEXT,
    total_cost DOUBLE, lower_bound DOUBLE, optimal_cost DOUBLE, old_plan_cost DOUBLE,
    opening_headcount DOUBLE, supersedes INTEGER, settings TEXT, unfrozen BOOLEAN,
    looked_back BOOLEAN, fingerprint TEXT
);
CREATE TABLE store.files (run_id INTEGER NOT NULL, table_name TEXT, file TEXT, sha256 TEXT);

-- Each version of each file as it was understood, and the monthly facts that follow from them.
CREATE TABLE store.sources (
    run_id INTEGER NOT NULL, source_id INTEGER, table_name TEXT, file TEXT, version TEXT,
    by_day BOOLEAN, roster_through DATE, replaces_from INTEGER
);
CREATE TABLE store.source_rows (
    run_id INTEGER NOT NULL, source_id INTEGER, month DATE, day INTEGER, item TEXT, field TEXT,
    value DOUBLE, line INTEGER
);
-- A NULL value withdraws a fact. `previous` is set where a closed month was restated.
CREATE TABLE store.facts (
    run_id INTEGER NOT NULL, table_name TEXT, month DATE, item TEXT, field TEXT, value DOUBLE,
    previous DOUBLE, file TEXT
);
CREATE TABLE store.items (
    run_id INTEGER NOT NULL, position INTEGER, item TEXT, like_item TEXT, hours_per_unit DOUBLE,
    holding_cost DOUBLE, backorder_cost DOUBLE, cumulative_units DOUBLE, stock_penalty DOUBLE,
    stock_cover DOUBLE, stock_floor DOUBLE, stock_base DOUBLE, production_cost DOUBLE,
    subcontract_cost DOUBLE, final_stock DOUBLE, first_month DATE, last_month DATE,
    opening_stock DOUBLE
);
CREATE TABLE store.shocks (
    run_id INTEGER NOT NULL, shock_id INTEGER, change DOUBLE, unit TEXT, items TEXT[],
    first_month DATE, months INTEGER, reason TEXT, description TEXT
);
CREATE TABLE store.cancellations (run_id INTEGER NOT NULL, shock_id INTEGER);

CREATE TABLE store.checks (
    run_id INTEGER NOT NULL, position INTEGER, table_name TEXT, expectation TEXT, severity TEXT,
    passed BOOLEAN, detail TEXT
);
CREATE TABLE store.assumptions (run_id INTEGER NOT NULL, position INTEGER, text TEXT);
CREATE TABLE store.estimates (
    run_id INTEGER NOT NULL, name TEXT, item TEXT, value DOUBLE, low DOUBLE, high DOUBLE,
    observations INTEGER, source TEXT
);
CREATE TABLE store.evidence (
    run_id INTEGER NOT NULL, name TEXT, month DATE, observed DOUBLE, fitted DOUBLE, low DOUBLE,
    high DOUBLE, item TEXT, cumulative_units DOUBLE
);
-- A NULL item is the total of all items.
CREATE TABLE store.forecasts (
    run_id INTEGER NOT NULL, month DATE, item TEXT, demand DOUBLE, usual DOUBLE, low DOUBLE,
    high DOUBLE, by_planner BOOLEAN
);
CREATE TABLE store.rule_parameters (run_id INTEGER NOT NULL, name TEXT, item TEXT, value DOUBLE);
CREATE TABLE store.workforce_plan (
    run_id INTEGER NOT NULL, month DATE, headcount DOUBLE, hires DOUBLE, layoffs DOUBLE,
    leavers DOUBLE, regular_hours DOUBLE, required_hours DOUBLE, overtime_hours DOUBLE,
    idle_hours DOUBLE, utilization DOUBLE
);
CREATE TABLE store.item_plan (
    run_id INTEGER NOT NULL, month DATE, item TEXT, demand DOUBLE, production DOUBLE,
    subcontracted DOUBLE, closing_stock DOUBLE, hours_per_unit DOUBLE
);
CREATE TABLE store.binding_limits (run_id INTEGER NOT NULL, month DATE, name TEXT);
CREATE TABLE store.costs (
    run_id INTEGER NOT NULL, month DATE, kind TEXT, component TEXT, amount DOUBLE
);

-- The hash chain: a digest of each table's rows by run and month, and a hash over those.
CREATE TABLE store.seals (run_id INTEGER NOT NULL, part TEXT, rows INTEGER, digest TEXT);
CREATE TABLE store.chain (run_id INTEGER NOT NULL, hash TEXT NOT NULL);
