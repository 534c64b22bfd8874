ALTER TABLE store.items ADD COLUMN replaces TEXT;
ALTER TABLE store.items ADD COLUMN like_share DOUBLE;
-- The shock that would answer it, in JSON.
ALTER TABLE store.exceptions ADD COLUMN offer TEXT;

-- The running month's sales, beside the plan's demand for as many working days.
CREATE TABLE store.open_month (
    run_id INTEGER NOT NULL, month DATE, item TEXT, sold DOUBLE, planned DOUBLE,
    hours_per_unit DOUBLE, through DATE, days DOUBLE, working_days DOUBLE, usual_share DOUBLE,
    scatter DOUBLE
);
