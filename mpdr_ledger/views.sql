-- The public views, made anew after every migration. Their names and columns are a promise.
-- Run 2147483647 and the date 9999-12-31 stand for now.

-- The facts as they stood after a run.
CREATE OR REPLACE MACRO facts_after(run) AS TABLE
SELECT * FROM (
    SELECT table_name, month, item, field, value, file, run_id FROM store.facts WHERE run_id <= run
    QUALIFY run_id = max(run_id) OVER (PARTITION BY table_name, month, item, field)
) WHERE value IS NOT NULL;

CREATE OR REPLACE VIEW approvals AS
SELECT run_id, verdict, actor, decided_at, reason FROM store.approvals;

CREATE OR REPLACE VIEW runs AS
SELECT run_id, started_at, trigger,
    CASE verdict WHEN 'approved' THEN 'planned' WHEN 'rejected' THEN 'rejected' ELSE status END
        AS status,
    as_of, method, total_cost, lower_bound, reason, actor,
    supersedes, version, (total_cost - lower_bound) / nullif(abs(lower_bound), 0) AS gap,
    optimal_cost, old_plan_cost, opening_headcount, message, overrides, settings, flow_run_id,
    hash AS chain_hash
FROM store.runs LEFT JOIN store.chain USING (run_id)
LEFT JOIN (SELECT run_id, verdict FROM store.approvals) USING (run_id);

-- The plans that needed no approval, or got it. A proposal can only be approved until the next plan
-- is made, so each run was made knowing all of these that came before it.
--
-- A plan that `leads` takes over from the plans before it. A look back does so only where the ledger
-- has nothing but earlier look backs, as when past months are planned in turn.
-- A plan is voided by a later run that finds its last month no longer closed, as when a wrong file
-- is withdrawn.
CREATE OR REPLACE MACRO accepted_plans(run) AS TABLE
WITH accepted AS (
    FROM store.runs WHERE run_id <= run AND (
        status = 'planned' OR run_id IN (SELECT run_id FROM store.approvals WHERE verdict = 'approved')
    )
)
SELECT r.run_id, r.as_of, r.looked_back,
    NOT r.looked_back OR count(*) FILTER (
        other.run_id < r.run_id AND (
            NOT other.looked_back OR other.as_of > r.as_of
            OR (other.as_of = r.as_of AND r.trigger != 'shock')
        )
    ) = 0 AS leads,
    min(other.run_id) FILTER (
        other.run_id > r.run_id AND other.as_of < r.as_of AND NOT other.looked_back
    ) AS voided_by
FROM accepted r, accepted other GROUP BY r.run_id, r.as_of, r.looked_back, r.trigger;

-- For each month, the plan that decides it, among those made as of `known_through` or earlier.
-- The last plan made before a month first closed is final for as long as the month is closed.
-- Otherwise it is the last plan that leads, and failing that the first look back.
CREATE OR REPLACE MACRO plans_in_force(run, known_through) AS TABLE
WITH closings AS (
    SELECT run_id AS closed_by, coalesce(closed_through, as_of) AS through
    FROM store.runs WHERE run_id <= run AND as_of IS NOT NULL
),
months AS (
    SELECT month, coalesce(min(closed_by), 2147483647) AS closed_by
    FROM (SELECT DISTINCT month FROM store.workforce_plan) LEFT JOIN closings ON through >= month
    GROUP BY month
),
candidates AS (
    SELECT month, run_id, leads, voided_by,
        run_id < closed_by AND (voided_by IS NULL OR voided_by > closed_by) AND month <= coalesce(
            nullif(known_through, DATE '9999-12-31'),
            (SELECT arg_max(c.through, c.closed_by) FROM closings c)
        ) AS is_final
    FROM store.workforce_plan JOIN accepted_plans(run) USING (run_id) JOIN months USING (month)
    WHERE as_of <= known_through
)
SELECT month, run_id FROM candidates WHERE is_final OR voided_by IS NULL
QUALIFY row_number() OVER (
    PARTITION BY month
    ORDER BY is_final DESC, leads DESC, CASE WHEN leads THEN -run_id ELSE run_id END
) = 1;

-- The decisions that a new plan takes as carried out, or freezes. An ordinary plan builds on look
-- backs only if they were made month by month, right up to the first ordinary plan.
CREATE OR REPLACE MACRO plans_to_build_on(run, known_through, is_look_back) AS TABLE
WITH leaders AS (FROM accepted_plans(run) WHERE leads),
first_ordinary AS (
    SELECT coalesce(arg_min(as_of, run_id), known_through) AS begun FROM leaders WHERE NOT looked_back
)
SELECT month, run_id FROM plans_in_force(run, known_through) JOIN leaders p USING (run_id), first_ordinary
WHERE is_look_back OR NOT looked_back OR date_diff('month', p.as_of, begun) = (
    SELECT count(DISTINCT as_of) FROM leaders WHERE as_of >= p.as_of AND as_of < begun
);

-- The shocks that a run planned with, and the month after which each was cancelled, if it was.
CREATE OR REPLACE MACRO shocks_after(run, known_through) AS TABLE
WITH counted AS (
    SELECT run_id, as_of FROM main.runs
    WHERE as_of <= known_through AND (run_id = run OR (run_id < run AND status = 'planned'))
)
SELECT s.*, (first_month + to_months(months - 1))::DATE AS last_month, declared.as_of AS declared,
    c.run_id AS cancelled_by, c.as_of AS cancelled
FROM store.shocks s JOIN counted declared USING (run_id)
LEFT JOIN (FROM store.cancellations JOIN counted USING (run_id)) c USING (shock_id);

CREATE OR REPLACE MACRO standing_withdrawals() AS TABLE
FROM store.withdrawals WHERE undoes IS NULL
    AND run_id NOT IN (SELECT undoes FROM store.withdrawals WHERE undoes IS NOT NULL);

CREATE OR REPLACE MACRO counted_sources() AS TABLE
FROM store.sources WHERE source_id NOT IN (SELECT unnest(sources) FROM standing_withdrawals());

CREATE OR REPLACE VIEW withdrawals AS
SELECT w.run_id, w.file, len(w.sources) AS versions, w.set_aside_as, later.run_id AS put_back_by
FROM store.withdrawals w LEFT JOIN store.withdrawals later ON later.undoes = w.run_id
WHERE w.undoes IS NULL;

CREATE OR REPLACE VIEW adjustments AS
SELECT run_id, adjustment_id, adopted_by, array_to_string(key, '.') AS setting, value, first_month,
    (first_month + to_months(months - 1))::DATE AS last_month, reason, description, overruled
FROM store.adjustments;

CREATE OR REPLACE VIEW run_files AS FROM store.files;
CREATE OR REPLACE VIEW run_items AS SELECT * EXCLUDE (own_holding_cost) FROM store.items;
CREATE OR REPLACE VIEW workforce_plan AS FROM store.workforce_plan;
CREATE OR REPLACE VIEW item_plan AS SELECT * REPLACE (coalesce(lost, 0) AS lost) FROM store.item_plan;
CREATE OR REPLACE VIEW run_routings AS FROM store.routings;
CREATE OR REPLACE VIEW run_bom AS FROM store.bom;
CREATE OR REPLACE VIEW run_materials AS FROM store.materials;
CREATE OR REPLACE VIEW material_plan AS FROM store.material_plan;
CREATE OR REPLACE VIEW machine_plan AS FROM store.machine_plan;
CREATE OR REPLACE VIEW storage_plan AS FROM store.storage_plan;
CREATE OR REPLACE VIEW limit_prices AS SELECT * EXCLUDE (matters) FROM store.limit_prices;
CREATE OR REPLACE VIEW exceptions AS SELECT * EXCLUDE (offer) FROM store.exceptions;
CREATE OR REPLACE VIEW open_month AS
SELECT run_id, month, through, item, sold AS sales, planned FROM store.open_month;
CREATE OR REPLACE VIEW reasons AS FROM store.reasons;
CREATE OR REPLACE VIEW cost_history AS SELECT * EXCLUDE (paid) FROM store.costs;
CREATE OR REPLACE VIEW estimates AS FROM store.estimates;
CREATE OR REPLACE VIEW rule_parameters AS FROM store.rule_parameters;
CREATE OR REPLACE VIEW binding_limits AS FROM store.binding_limits;
CREATE OR REPLACE VIEW forecasts AS
SELECT * REPLACE (coalesce(booked, 0) AS booked) FROM store.forecasts WHERE item IS NOT NULL;
CREATE OR REPLACE VIEW checks AS SELECT * EXCLUDE (position) FROM store.checks;
CREATE OR REPLACE VIEW assumptions AS SELECT * EXCLUDE (position) FROM store.assumptions;

-- An order is late if one that is placed as the plan starts would miss the month, or most of it.
CREATE OR REPLACE VIEW material_orders AS
SELECT run_id, material, description, supplier, due AS quantity, due * unit_cost AS value,
    (month - to_months(missed))::DATE <= as_of AS is_late, greatest(
        (month - to_months(lead) - to_days(days))::DATE,
        least(month - to_months(missed), as_of + INTERVAL 1 MONTH)::DATE
    ) AS order_by, month AS due
FROM store.material_plan JOIN (
    SELECT *, coalesce(floor(lead_months), 0)::INTEGER AS lead,
        coalesce(round(lead_months % 1 * 30), 0)::INTEGER AS days,
        lead + coalesce((max_supply IS NULL AND lead_months % 1 > 0.5)::INTEGER, 0) AS missed
    FROM store.materials
) USING (run_id, material) JOIN (SELECT run_id, as_of FROM store.runs) USING (run_id)
WHERE material_plan.due > 0;

CREATE OR REPLACE VIEW transfer_plan AS
SELECT run_id, month, keys[1] AS from_crew, keys[2] AS to_crew, value AS people
FROM store.further_decisions WHERE quantity = 'transfers';

-- A run that was stored before there were crews had one.
CREATE OR REPLACE VIEW crew_plan AS
SELECT * REPLACE (coalesce(moved_in, 0) AS moved_in, coalesce(moved_out, 0) AS moved_out) FROM (
    FROM store.crew_plan UNION ALL BY NAME
    SELECT * EXCLUDE (utilization), 'main' AS crew, 0 AS lent_hours, 0 AS hire_lead_months
    FROM store.workforce_plan WHERE run_id NOT IN (SELECT run_id FROM store.crew_plan)
) LEFT JOIN (
    SELECT run_id, month, to_crew AS crew, sum(people) AS moved_in FROM transfer_plan GROUP BY ALL
) USING (run_id, month, crew) LEFT JOIN (
    SELECT run_id, month, from_crew AS crew, sum(people) AS moved_out FROM transfer_plan GROUP BY ALL
) USING (run_id, month, crew);

CREATE OR REPLACE VIEW sales AS
SELECT month, item, value AS quantity, file, run_id
FROM facts_after(2147483647) WHERE table_name = 'sales';

CREATE OR REPLACE VIEW shipments AS
SELECT month, item, value AS quantity, file, run_id
FROM facts_after(2147483647) WHERE table_name = 'shipments';

-- The planner's own forecast. A figure's reason and its owner are facts, with the text in the field.
CREATE OR REPLACE MACRO overrides_after(run) AS TABLE
WITH listed AS (
    FROM store.items WHERE run_id = (SELECT max(run_id) FROM store.items i WHERE i.run_id <= run)
),
given AS (
    SELECT month, item AS name, max(value) FILTER (field = 'quantity') AS quantity,
        string_agg(field[9:], '; ' ORDER BY field) FILTER (starts_with(field, 'reason: ')) AS reason,
        string_agg(field[8:], '; ' ORDER BY field) FILTER (starts_with(field, 'owner: ')) AS owner,
        arg_max(file, run_id) AS file, max(run_id) AS run_id
    FROM facts_after(run) WHERE table_name = 'forecast' GROUP BY month, item
)
SELECT month, listed.item, CASE
        WHEN listed.item IS NULL THEN regexp_replace(name, '^family: ', '') ELSE listed.family
    END AS family, quantity, given.reason, owner, file, given.run_id, actor
FROM given JOIN store.runs USING (run_id) LEFT JOIN listed ON name = listed.item;

CREATE OR REPLACE VIEW forecast_overrides AS FROM overrides_after(2147483647);

-- Each export of open orders has its day as the field. This is the latest.
CREATE OR REPLACE VIEW open_orders AS
SELECT * FROM (
    SELECT month, item, value AS quantity, field::DATE AS taken_on, file, run_id
    FROM facts_after(2147483647) WHERE table_name = 'open_orders'
    QUALIFY field = max(field) OVER ()
) WHERE quantity != 0;

CREATE OR REPLACE VIEW receipts AS
SELECT * FROM (
    SELECT month, item, value AS quantity, field::DATE AS taken_on, file, run_id
    FROM facts_after(2147483647) WHERE table_name = 'receipts'
    QUALIFY field = max(field) OVER ()
) WHERE quantity != 0;

CREATE OR REPLACE VIEW stock AS
SELECT month, item, value AS quantity, file, run_id
FROM facts_after(2147483647) WHERE table_name = 'stock';

CREATE OR REPLACE VIEW production AS
SELECT month, item,
    any_value(value) FILTER (field = 'quantity') AS quantity,
    any_value(value) FILTER (field = 'hours') AS hours,
    last(file ORDER BY run_id, field) AS file, max(run_id) AS run_id
FROM facts_after(2147483647) WHERE table_name = 'production' GROUP BY month, item;

CREATE OR REPLACE VIEW workforce AS
SELECT month,
    sum(value) FILTER (field = 'headcount') AS headcount,
    sum(value) FILTER (field = 'hires') AS hires,
    sum(value) FILTER (field = 'quits') AS quits,
    sum(value) FILTER (field = 'layoffs') AS layoffs,
    sum(value) FILTER (field = 'hours_worked') AS hours_worked,
    sum(value) FILTER (field = 'overtime_hours') AS overtime_hours,
    sum(value) FILTER (field = 'idle_hours') AS idle_hours,
    last(file ORDER BY field = 'headcount', run_id, item) AS file, max(run_id) AS run_id
FROM facts_after(2147483647) WHERE table_name = 'workforce' GROUP BY month;

CREATE OR REPLACE VIEW restatements AS
SELECT run_id, table_name, month, nullif(item, '') AS item, field, previous AS old_value,
    value AS new_value, file
FROM store.facts WHERE previous IS NOT NULL;

CREATE OR REPLACE VIEW shocks AS
SELECT shock_id, run_id, change, unit, items, first_month, months, last_month, reason, description,
    cancelled_by
FROM shocks_after(2147483647, DATE '9999-12-31');

CREATE OR REPLACE VIEW decisions AS
SELECT month, run_id, as_of, headcount, hires, layoffs, overtime_hours, production, subcontracted,
    closing_stock
FROM plans_in_force(2147483647, DATE '9999-12-31')
JOIN store.runs USING (run_id)
JOIN store.workforce_plan USING (run_id, month)
JOIN (
    SELECT run_id, month, sum(production ORDER BY item) AS production,
        sum(subcontracted ORDER BY item) AS subcontracted,
        sum(closing_stock ORDER BY item) AS closing_stock
    FROM store.item_plan GROUP BY run_id, month
) USING (run_id, month);

-- A cost that was stored without its paid part has that worked out, at its run's holding costs.
-- Where those changed by the month, it is not known.
CREATE OR REPLACE MACRO paid_costs() AS TABLE
WITH stocks AS (
    SELECT run_id, 'planned' AS kind, month, item, closing_stock AS units FROM store.item_plan
    UNION ALL
    SELECT c.run_id, kind, month, item, arg_max_null(value, f.run_id)
    FROM store.costs c JOIN store.facts f USING (month)
    WHERE kind = 'actual' AND component = 'inventory' AND table_name = 'stock' AND f.run_id <= c.run_id
    GROUP BY c.run_id, kind, month, item
),
held AS (
    SELECT run_id, kind, month,
        fsum(greatest(units, 0) * CASE kind
            WHEN 'actual' THEN coalesce(own_holding_cost, holding_cost) ELSE holding_cost
        END ORDER BY position) AS holding,
        count(holding_cost) = count(*) AND (kind = 'planned' OR min(units) < 0) AS has_notional
    FROM stocks JOIN store.items USING (run_id, item)
    SEMI JOIN (FROM store.costs WHERE paid IS NULL) USING (run_id)
    GROUP BY run_id, kind, month
)
SELECT c.* REPLACE (coalesce(paid, CASE
    WHEN component IN ('lost_sales', 'ending') THEN 0
    WHEN component = 'inventory' AND has_notional THEN CASE WHEN run_id NOT IN (
        SELECT run_id FROM store.runs WHERE contains(json_extract_string(settings, 'changes'), 'holding_cost')
    ) THEN holding END
    ELSE amount END) AS paid)
FROM store.costs c LEFT JOIN held USING (run_id, kind, month);

-- A NULL amount withdraws a cost.
CREATE OR REPLACE MACRO actual_costs_after(run) AS TABLE
SELECT * FROM (
    SELECT month, component, amount, paid FROM paid_costs() WHERE kind = 'actual' AND run_id <= run
    QUALIFY run_id = max(run_id) OVER (PARTITION BY month, component)
) WHERE amount IS NOT NULL;

CREATE OR REPLACE MACRO costs_after(run) AS TABLE
SELECT month, component, p.amount AS planned, a.amount AS actual, a.amount - p.amount AS difference,
    p.run_id AS plan_run_id, CASE WHEN a.paid IS NOT NULL THEN p.paid END AS planned_paid,
    CASE WHEN p.amount IS NULL OR p.paid IS NOT NULL THEN a.paid END AS actual_paid
FROM actual_costs_after(run) a
LEFT JOIN (
    FROM paid_costs() JOIN plans_in_force(run, DATE '9999-12-31') USING (run_id, month)
    WHERE kind = 'planned'
) p USING (month, component);

CREATE OR REPLACE VIEW planned_vs_actual AS FROM costs_after(2147483647);

CREATE OR REPLACE VIEW money_plan AS
SELECT run_id, month, family, revenue, cost_of_sales, stock_value, budget, margin, labour_cost
FROM store.money WHERE NOT is_closed;

CREATE OR REPLACE VIEW money_actual AS
SELECT run_id, month, family, revenue, cost_of_sales, stock_value, budget, margin, labour_cost
FROM store.money WHERE is_closed;

-- The closed months that a plan decided, and which one did.
CREATE OR REPLACE MACRO reviewed_after(run) AS TABLE
FROM plans_in_force(run, DATE '9999-12-31')
WHERE month <= (
    SELECT arg_max(coalesce(r.closed_through, r.as_of), r.run_id) FROM store.runs r WHERE r.run_id <= run
) AND month IN (SELECT f.month FROM facts_after(run) f WHERE f.table_name = 'sales');

-- Items go by their codes and families in the last run that took in the records. One that this no
-- longer lists has no records, and one that production or shipments never list is not in that table.
CREATE OR REPLACE MACRO item_review_after(run) AS TABLE
WITH latest AS (
    SELECT run_id, settings FROM store.runs
    WHERE run_id <= run AND as_of IS NOT NULL AND trigger != 'shock' ORDER BY run_id DESC LIMIT 1
),
aliases AS (
    SELECT unnest(json_keys(settings, '$.items.aliases')) AS item,
        unnest(json_extract_string(settings, '$.items.aliases.*')) AS meant
    FROM latest
),
reviewed AS (FROM reviewed_after(run)),
planned AS (
    SELECT month, coalesce(meant, item) AS item, min(i.family) AS family, sum(demand) AS demand,
        sum(production) AS production, sum(closing_stock) AS stock
    FROM store.item_plan JOIN reviewed USING (run_id, month) JOIN store.items i USING (run_id, item)
    LEFT JOIN aliases USING (item) GROUP BY 1, 2
),
known AS (
    FROM facts_after(run)
    WHERE field = 'quantity' AND table_name IN ('sales', 'production', 'stock', 'shipments')
),
recorded AS (
    SELECT month, item, sum(value) FILTER (table_name = 'sales') AS sales,
        sum(value) FILTER (table_name = 'production') AS production,
        sum(value) FILTER (table_name = 'stock') AS stock,
        sum(value) FILTER (table_name = 'shipments') AS shipments
    FROM known SEMI JOIN reviewed USING (month) GROUP BY month, item
)
SELECT month, item, CASE WHEN i.item IS NULL THEN p.family ELSE i.family END AS family,
    reviewed.run_id, coalesce(p.demand, 0) AS demand,
    coalesce(r.sales, CASE WHEN i.item IS NOT NULL THEN 0 END) AS sales,
    coalesce(p.production, 0) AS planned_production,
    coalesce(r.production, CASE
        WHEN item IN (SELECT k.item FROM known k WHERE k.table_name = 'production' AND k.value > 0)
        AND month IN (SELECT k.month FROM known k WHERE k.table_name = 'production') THEN 0
    END) AS production,
    coalesce(p.stock, 0) AS planned_stock, r.stock,
    coalesce(r.shipments, CASE
        WHEN item IN (SELECT k.item FROM known k WHERE k.table_name = 'shipments')
        AND month IN (SELECT k.month FROM known k WHERE k.table_name = 'shipments') THEN 0
    END) AS shipments
FROM planned p FULL JOIN recorded r USING (month, item) JOIN reviewed USING (month)
LEFT JOIN (SELECT item, family FROM store.items SEMI JOIN latest USING (run_id)) i USING (item);

CREATE OR REPLACE VIEW item_review AS SELECT * EXCLUDE (shipments) FROM item_review_after(2147483647);

-- The records of a plan's only crew are its own under any name, and so are those of no crew if all
-- others only help. Otherwise those have a row of their own, without a crew. A crew that
-- is not listed beside others has nobody.
CREATE OR REPLACE MACRO crew_review_after(run) AS TABLE
WITH reviewed AS (FROM reviewed_after(run)),
planned AS (FROM main.crew_plan JOIN reviewed USING (run_id, month)),
crews AS (
    SELECT month, count(*) AS crews, count(*) FILTER (helps IS NULL) AS working,
        min(crew) FILTER (helps IS NULL) AS main
    FROM planned GROUP BY month
),
recorded AS (
    SELECT month,
        CASE WHEN crews = 1 OR (item = '' AND working = 1) THEN main ELSE item END AS crew,
        sum(value) FILTER (field = 'headcount') AS headcount,
        sum(value) FILTER (field = 'hires') AS hires,
        sum(value) FILTER (field = 'layoffs') AS layoffs,
        sum(value) FILTER (field = 'overtime_hours') AS overtime_hours
    FROM facts_after(run) JOIN crews USING (month) WHERE table_name = 'workforce' GROUP BY 1, 2
)
SELECT month, nullif(crew, '') AS crew, reviewed.run_id,
    p.headcount AS planned_headcount, coalesce(r.headcount, CASE
        WHEN bool_and(crew != '') OVER (PARTITION BY month)
        AND count(r.headcount) OVER (PARTITION BY month) > 0 THEN 0
    END) AS headcount, p.hires AS planned_hires, r.hires,
    p.layoffs AS planned_layoffs, r.layoffs,
    p.overtime_hours AS planned_overtime_hours, r.overtime_hours
FROM planned p FULL JOIN recorded r USING (month, crew) JOIN reviewed USING (month)
WHERE coalesce(p.headcount, r.headcount, r.hires, r.layoffs, r.overtime_hours) IS NOT NULL;

CREATE OR REPLACE VIEW crew_review AS FROM crew_review_after(2147483647);

-- Volume is what the recorded quantities would have paid at the plan's rates, less what it planned
-- to pay. Rate is what they paid beyond that. Without that repricing, all is the rest.
CREATE OR REPLACE MACRO cost_review_after(run) AS TABLE
WITH repriced AS (
    SELECT month, component, plan_run_id, paid FROM store.repriced_costs WHERE run_id <= run
    QUALIFY run_id = max(run_id) OVER (PARTITION BY month)
)
SELECT month, component, plan_run_id AS run_id, planned, actual, planned_paid, actual_paid,
    paid - planned_paid AS volume, CASE WHEN planned_paid IS NOT NULL THEN actual_paid - paid END AS rate,
    difference - CASE WHEN paid + planned_paid IS NULL THEN 0 ELSE actual_paid - planned_paid END AS rest
FROM costs_after(run) LEFT JOIN repriced USING (month, component, plan_run_id)
WHERE planned IS NOT NULL;

CREATE OR REPLACE VIEW cost_review AS FROM cost_review_after(2147483647);
