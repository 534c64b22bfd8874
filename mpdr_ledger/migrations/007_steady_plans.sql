-- What a plan would have saved by moving further from the one in force.
ALTER TABLE store.runs ADD COLUMN forgone_saving DOUBLE;
-- The run whose plan it held to, or 0 if there was none.
ALTER TABLE store.runs ADD COLUMN anchor_run INTEGER;
