-- The public views, made anew after every migration. Their names and columns are a promise.

-- The facts as they stood after a run.
CREATE OR REPLACE MACRO facts_after(run) AS TABLE
SELECT * FROM (
    SELECT table_name, month, item, field, value, file, run_id FROM store.facts WHERE run_id <= run
    QUALIFY run_id = max(run_id) OVER (PARTITION BY table_name, month, item, field)
) WHERE value IS NOT NULL;

-- A plan is void once a later run has found its last month no longer closed, as when a wrong file
-- is withdrawn. A run that only looked back voids nothing.
CREATE OR REPLACE MACRO standing_plans(run, known_through) AS TABLE
SELECT run_id, as_of FROM store.runs r
WHERE run_id <= run AND as_of <= known_through AND NOT EXISTS (
    SELECT 1 FROM store.runs later
    WHERE later.run_id > r.run_id AND later.run_id <= run AND later.as_of < r.as_of
        AND NOT later.looked_back
);

-- For each month, the run whose plan knew most: the latest as_of, and then the latest run.
CREATE OR REPLACE MACRO plans_in_force(run, known_through) AS TABLE
SELECT month, arg_max(run_id, (as_of, run_id)) AS run_id
FROM store.workforce_plan JOIN standing_plans(run, known_through) USING (run_id) GROUP BY month;

CREATE OR REPLACE VIEW runs AS
SELECT run_id, started_at, trigger, status, as_of, method, total_cost, lower_bound, reason, actor,
    supersedes, version, (total_cost - lower_bound) / nullif(abs(lower_bound), 0) AS gap,
    optimal_cost, old_plan_cost, opening_headcount, message, overrides, settings, flow_run_id,
    hash AS chain_hash
FROM store.runs LEFT JOIN store.chain USING (run_id);

CREATE OR REPLACE VIEW run_files AS FROM store.files;
CREATE OR REPLACE VIEW run_items AS FROM store.items;
CREATE OR REPLACE VIEW workforce_plan AS FROM store.workforce_plan;
CREATE OR REPLACE VIEW item_plan AS FROM store.item_plan;
CREATE OR REPLACE VIEW cost_history AS FROM store.costs;
CREATE OR REPLACE VIEW estimates AS FROM store.estimates;
CREATE OR REPLACE VIEW rule_parameters AS FROM store.rule_parameters;
CREATE OR REPLACE VIEW binding_limits AS FROM store.binding_limits;
CREATE OR REPLACE VIEW forecasts AS FROM store.forecasts WHERE item IS NOT NULL;
CREATE OR REPLACE VIEW checks AS SELECT * EXCLUDE (position) FROM store.checks;
CREATE OR REPLACE VIEW assumptions AS SELECT * EXCLUDE (position) FROM store.assumptions;

CREATE OR REPLACE VIEW sales AS
SELECT month, item, value AS quantity, file, run_id
FROM facts_after(2147483647) WHERE table_name = 'sales';

CREATE OR REPLACE VIEW stock AS
SELECT month, item, value AS quantity, file, run_id
FROM facts_after(2147483647) WHERE table_name = 'stock';

CREATE OR REPLACE VIEW production AS
SELECT month, item,
    any_value(value) FILTER (field = 'quantity') AS quantity,
    any_value(value) FILTER (field = 'hours') AS hours,
    arg_max(file, (run_id, field)) AS file, max(run_id) AS run_id
FROM facts_after(2147483647) WHERE table_name = 'production' GROUP BY month, item;

CREATE OR REPLACE VIEW workforce AS
SELECT month,
    any_value(value) FILTER (field = 'headcount') AS headcount,
    any_value(value) FILTER (field = 'hires') AS hires,
    any_value(value) FILTER (field = 'quits') AS quits,
    any_value(value) FILTER (field = 'layoffs') AS layoffs,
    any_value(value) FILTER (field = 'hours_worked') AS hours_worked,
    any_value(value) FILTER (field = 'overtime_hours') AS overtime_hours,
    any_value(value) FILTER (field = 'idle_hours') AS idle_hours,
    arg_max(file, (field = 'headcount', run_id)) AS file, max(run_id) AS run_id
FROM facts_after(2147483647) WHERE table_name = 'workforce' GROUP BY month;

CREATE OR REPLACE VIEW restatements AS
SELECT run_id, table_name, month, nullif(item, '') AS item, field, previous AS old_value,
    value AS new_value, file
FROM store.facts WHERE previous IS NOT NULL;

CREATE OR REPLACE VIEW shocks AS
SELECT shock_id, s.run_id, change, unit, items, first_month, months,
    (first_month + to_months(months - 1))::DATE AS last_month, reason, description,
    c.run_id AS cancelled_by
FROM store.shocks s LEFT JOIN store.cancellations c USING (shock_id);

CREATE OR REPLACE VIEW decisions AS
SELECT month, run_id, as_of, headcount, hires, layoffs, overtime_hours, production, subcontracted,
    closing_stock
FROM plans_in_force(2147483647, DATE '9999-12-01')
JOIN store.runs USING (run_id)
JOIN store.workforce_plan USING (run_id, month)
JOIN (
    SELECT run_id, month, sum(production ORDER BY item) AS production,
        sum(subcontracted ORDER BY item) AS subcontracted,
        sum(closing_stock ORDER BY item) AS closing_stock
    FROM store.item_plan GROUP BY run_id, month
) USING (run_id, month);

CREATE OR REPLACE MACRO costs_after(run) AS TABLE
SELECT month, component, p.amount AS planned, a.amount AS actual, a.amount - p.amount AS difference,
    p.run_id AS plan_run_id
FROM (
    SELECT month, component, arg_max(amount, run_id) AS amount
    FROM store.costs WHERE kind = 'actual' AND run_id <= run GROUP BY month, component
) a
LEFT JOIN (
    FROM store.costs JOIN plans_in_force(run, DATE '9999-12-01') USING (run_id, month)
    WHERE kind = 'planned'
) p USING (month, component);

CREATE OR REPLACE VIEW planned_vs_actual AS FROM costs_after(2147483647);
