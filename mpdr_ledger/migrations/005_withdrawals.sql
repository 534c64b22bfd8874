-- The spans of dates that a version replaces, as JSON. Without them, all from `replaces_from` on.
ALTER TABLE store.sources ADD COLUMN replaces TEXT;
-- The earlier versions that it corrects, of which nothing counts any more, as JSON.
ALTER TABLE store.sources ADD COLUMN corrects TEXT;

-- A file taken back, with its `sources` and the `answers` given for it; or, with `undoes`, put back.
CREATE TABLE store.withdrawals (
    run_id INTEGER NOT NULL, file TEXT, sources INTEGER[], set_aside_as TEXT, answers TEXT,
    undoes INTEGER
);

-- The limits, costs and pins that a run has beyond its settings: those it adopted, and took over.
CREATE TABLE store.adjustments (
    run_id INTEGER NOT NULL, adjustment_id INTEGER, adopted_by INTEGER, key TEXT[], value DOUBLE,
    first_month DATE, months INTEGER, reason TEXT, description TEXT, overruled BOOLEAN
);
ALTER TABLE store.runs ADD COLUMN unfrozen_items TEXT[];
-- The digest of the what-if that the run adopted.
ALTER TABLE store.runs ADD COLUMN previewed TEXT;

-- The part of the amount that someone pays.
ALTER TABLE store.costs ADD COLUMN paid DOUBLE;
