-- Crews, machines, storage, lost sales and the prices of limits.
ALTER TABLE store.runs ADD COLUMN rule_cost DOUBLE;
ALTER TABLE store.item_plan ADD COLUMN lost DOUBLE;
ALTER TABLE store.items ADD COLUMN family TEXT;
ALTER TABLE store.items ADD COLUMN from_family TEXT;
ALTER TABLE store.items ADD COLUMN from_defaults TEXT;
ALTER TABLE store.items ADD COLUMN service_level DOUBLE;
ALTER TABLE store.items ADD COLUMN lost_sale_cost DOUBLE;
ALTER TABLE store.items ADD COLUMN min_stock DOUBLE;
ALTER TABLE store.items ADD COLUMN max_stock DOUBLE;
ALTER TABLE store.items ADD COLUMN min_cover DOUBLE;
ALTER TABLE store.items ADD COLUMN max_cover DOUBLE;
ALTER TABLE store.items ADD COLUMN space DOUBLE;
ALTER TABLE store.items ADD COLUMN batch DOUBLE;

CREATE TABLE store.routings (run_id INTEGER NOT NULL, item TEXT, resource TEXT, hours DOUBLE);
CREATE TABLE store.crew_plan (
    run_id INTEGER NOT NULL, month DATE, crew TEXT, headcount DOUBLE, hires DOUBLE, layoffs DOUBLE,
    leavers DOUBLE, regular_hours DOUBLE, required_hours DOUBLE, overtime_hours DOUBLE,
    idle_hours DOUBLE, max_overtime_hours DOUBLE, helps TEXT, lent_hours DOUBLE,
    hire_lead_months INTEGER
);
CREATE TABLE store.machine_plan (
    run_id INTEGER NOT NULL, month DATE, machine TEXT, regular_hours DOUBLE, required_hours DOUBLE,
    overtime_hours DOUBLE, max_overtime_hours DOUBLE
);
CREATE TABLE store.storage_plan (run_id INTEGER NOT NULL, month DATE, space DOUBLE, used DOUBLE);
CREATE TABLE store.limit_prices (
    run_id INTEGER NOT NULL, month DATE, name TEXT, item TEXT, saving DOUBLE, easing TEXT
);
