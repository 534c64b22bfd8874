-- The part of demand that open orders hold, and the forecast from sales alone.
ALTER TABLE store.forecasts ADD COLUMN booked DOUBLE;
ALTER TABLE store.forecasts ADD COLUMN statistical DOUBLE;
-- The overdue orders that were taken off the opening stock.
ALTER TABLE store.items ADD COLUMN overdue DOUBLE;
-- When the file was saved or the query asked, in nanoseconds since 1970.
ALTER TABLE store.sources ADD COLUMN saved BIGINT;
