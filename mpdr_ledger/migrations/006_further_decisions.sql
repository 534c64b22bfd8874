-- The decisions that have no column of their own. `keys` name a row, and `label` says it in words.
CREATE TABLE store.further_decisions (
    run_id INTEGER NOT NULL, quantity TEXT, keys TEXT[], month DATE, value DOUBLE, label TEXT
);
