-- Views and macros are made anew after this.
DROP MACRO TABLE IF EXISTS standing_plans;

-- A verdict on a proposed run. It is a link of the hash chain, after that of `after_run`.
CREATE TABLE store.approvals (
    run_id INTEGER NOT NULL, verdict TEXT NOT NULL, actor TEXT NOT NULL,
    decided_at TIMESTAMP NOT NULL, reason TEXT NOT NULL, after_run INTEGER NOT NULL,
    hash TEXT NOT NULL
);
ALTER TABLE store.format ADD COLUMN approvals INTEGER;
UPDATE store.format SET approvals = 0;

-- The last closed month that the ledger knew of. It is later than as_of in a look back.
ALTER TABLE store.runs ADD COLUMN closed_through DATE;
-- For a shock: the run whose facts it was planned on.
ALTER TABLE store.runs ADD COLUMN facts_through INTEGER;
ALTER TABLE store.runs ADD COLUMN waiting_cost DOUBLE;
ALTER TABLE store.runs ADD COLUMN libraries TEXT;

-- The plant's own rates, without the run's --set. They price the months that have closed.
ALTER TABLE store.runs ADD COLUMN own_settings TEXT;
ALTER TABLE store.items ADD COLUMN own_holding_cost DOUBLE;

-- Regular hours for each worker, which may come from a library's list of holidays.
CREATE TABLE store.calendar (run_id INTEGER NOT NULL, month DATE, hours DOUBLE);
CREATE TABLE store.frozen (run_id INTEGER NOT NULL, month DATE, decided_by INTEGER);

-- How a version was understood, as JSON: its columns, decimal mark and order of dates.
ALTER TABLE store.sources ADD COLUMN aspects TEXT;
