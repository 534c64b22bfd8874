ALTER TABLE store.items ADD COLUMN supplier TEXT;
ALTER TABLE store.items ADD COLUMN setup_cost DOUBLE;
ALTER TABLE store.items ADD COLUMN min_lot DOUBLE;
ALTER TABLE store.routings ADD COLUMN setup_hours DOUBLE;

-- Of an item that goes into others, the units that do.
ALTER TABLE store.item_plan ADD COLUMN used DOUBLE;
CREATE TABLE store.bom (run_id INTEGER NOT NULL, item TEXT, component TEXT, quantity DOUBLE);
-- A material that was never counted has no opening stock.
CREATE TABLE store.materials (
    run_id INTEGER NOT NULL, material TEXT, description TEXT, supplier TEXT, unit_cost DOUBLE,
    lead_months DOUBLE, max_supply DOUBLE, order_multiple DOUBLE, opening_stock DOUBLE,
    overdue DOUBLE
);
CREATE TABLE store.material_plan (
    run_id INTEGER NOT NULL, month DATE, material TEXT, needed DOUBLE, receipts DOUBLE,
    to_order DOUBLE, closing_stock DOUBLE, due DOUBLE
);
