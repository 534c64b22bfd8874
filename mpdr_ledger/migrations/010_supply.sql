ALTER TABLE store.items ADD COLUMN supplier TEXT;
ALTER TABLE store.items ADD COLUMN setup_cost DOUBLE;
ALTER TABLE store.items ADD COLUMN min_lot DOUBLE;
ALTER TABLE store.routings ADD COLUMN setup_hours DOUBLE;
