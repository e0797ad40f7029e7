-- Annuities, assurances and net premiums at each age plus fraction, in every single-age table. frequency may be 'continuous'.
CREATE MACRO annuities(interest, term := NULL, deferred := 0, frequency := 1, increasing := false, fraction := 0, constant_force := false) AS TABLE
WITH terms AS (
    SELECT 1 / (1 + interest::DOUBLE) AS v,
        CASE WHEN frequency::VARCHAR = 'continuous' THEN 0 ELSE 1 / try_cast(frequency AS DOUBLE) END AS step,
        CASE WHEN step = 0 THEN ln(1 + interest::DOUBLE) ELSE (1 - pow(v, step)) / step END AS discount_rate,
        fraction::DOUBLE + deferred AS start
    WHERE CASE
        WHEN NOT coalesce(interest > -1, false) THEN error('Give a yearly interest above -1, such as 0.04.')
        WHEN term < 1 OR term % 1 <> 0 THEN error('Give the term in whole years, or NULL for life.')
        WHEN NOT coalesce(deferred >= 0 AND fraction >= 0 AND fraction < 1, false) THEN error('Give deferred from 0 up, and a fraction from 0 to under 1.')
        WHEN NOT coalesce(regexp_full_match(frequency::VARCHAR, 'continuous|[1-9][0-9]{0,3}'), false) THEN error('Give the frequency as payments in a year, or ''continuous''.')
        ELSE true
    END
),
-- When a year's payments fall, in years from a birthday. Continuous payment is Gauss's quadrature on each side of the next one.
instalments AS (
    SELECT start % 1 + unnest(range(round(1 / step)::INTEGER)) * step AS time, step AS amount FROM terms WHERE step > 0
    UNION ALL
    SELECT side + (1 - side) * (start % 1) + length * (1 + node) / 2, length * weight / 2
    FROM (SELECT start, unnest([0, 1]) AS side, unnest([1 - start % 1, start % 1]) AS length FROM terms WHERE step = 0),
        (VALUES (0e0, 128 / 225), (0.5384693101056831, 0.4786286704993665), (-0.5384693101056831, 0.4786286704993665),
            (0.906179845938664, 0.2369268850561891), (-0.906179845938664, 0.2369268850561891)) gauss (node, weight)
),
stored AS (
    SELECT dataset, area, stratum, sex, year, recipe, age, lx, qx, mx, age_width IS NULL AS is_open,
        age = max(age) OVER whole AS is_last
    FROM life_tables
    WINDOW whole AS (PARTITION BY dataset, area, stratum, sex, year, recipe)
    QUALIFY max(age_width) OVER whole = 1
),
-- The last row goes on for as long as any policy looks ahead: at its constant rate, with nobody left, or unknown.
years AS (
    SELECT dataset, area, stratum, sex, year, recipe, age + beyond AS age, beyond = 0 AS is_stored,
        is_open OR constant_force AS is_constant,
        CASE WHEN is_open THEN exp(-mx) WHEN beyond = 0 THEN 1 - qx WHEN qx = 1 OR lx = 0 THEN 0 END AS survival,
        lx * CASE WHEN beyond = 0 THEN 1 WHEN is_open THEN exp(-mx * beyond) WHEN beyond = 1 OR qx = 1 OR lx = 0 THEN 1 - qx END AS alive
    FROM (SELECT *, unnest(range(CASE WHEN is_last THEN (ceil(deferred) + coalesce(term, 0))::INTEGER + 4 ELSE 1 END))::INTEGER AS beyond FROM stored)
),
pairs AS (
    SELECT *, lead(survival) OVER by_age AS next_survival, lead(is_constant) OVER by_age AS next_is_constant
    FROM years
    WINDOW by_age AS (PARTITION BY dataset, area, stratum, sex, year, recipe ORDER BY age)
    QUALIFY next_is_constant IS NOT NULL
),
discounted AS (
    SELECT dataset, area, stratum, sex, year, recipe, age, is_stored, v * survival AS carried,
        pow(v, age + fraction) * alive * alive_after(fraction, survival, is_constant) AS at_entry,
        pow(v, age + start % 1) * alive * alive_after(start % 1, survival, is_constant) AS at_start,
        sum(amount * pow(v, age + time) * alive * alive_after(least(time, 1), survival, is_constant)
            * alive_after(time - 1, next_survival, next_is_constant))
            + CASE WHEN bool_and((time <= 0 OR survival >= 0) IS TRUE AND (time <= 1 OR next_survival >= 0) IS TRUE) THEN 0 END AS paid
    FROM pairs, terms, instalments
    GROUP BY dataset, area, stratum, sex, year, recipe, age, is_stored, v, survival, alive, is_constant, start
),
-- For life, the last row stands for all the years after it. With a term, it drops out of the differences below.
once AS (
    SELECT *, CASE
            WHEN age < max(age) OVER whole OR term IS NOT NULL THEN 1
            WHEN carried >= 1 THEN error('At this interest the open group has no finite value. Raise it.')
            ELSE 1 / (1 - carried)
        END AS repeats
    FROM discounted
    WINDOW whole AS (PARTITION BY dataset, area, stratum, sex, year, recipe)
),
summed AS (
    SELECT *, lead(at_start, floor(fraction + deferred)::INTEGER + coalesce(term, 0)::INTEGER) OVER by_age AS at_end,
        lead(at_start, floor(fraction + deferred)::INTEGER) OVER by_age AS first_rise,
        count(paid * repeats) OVER paying = count(*) OVER paying AS is_covered,
        sum(paid * repeats) OVER paying AS level_paid,
        sum(paid * repeats * (age + repeats)) OVER paying AS paid_by_age,
        sum(at_start * repeats) OVER paying AS yearly_rises
    FROM once
    WINDOW by_age AS (PARTITION BY dataset, area, stratum, sex, year, recipe ORDER BY age),
        paying AS (PARTITION BY dataset, area, stratum, sex, year, recipe ORDER BY age ROWS BETWEEN floor(fraction + deferred)::INTEGER FOLLOWING
            AND (floor(fraction + deferred) + coalesce(term, 9999) - 1)::INTEGER FOLLOWING)
),
valued AS (
    SELECT *, CASE WHEN NOT is_covered THEN NULL WHEN increasing THEN paid_by_age - (age + floor(start)) * level_paid ELSE level_paid END / at_entry AS due,
        CASE WHEN increasing THEN yearly_rises ELSE first_rise END / at_entry AS rises,
        CASE WHEN term IS NULL THEN 0 WHEN increasing THEN term * at_end ELSE at_end END / at_entry AS ending
    FROM summed, terms
    WHERE is_stored AND at_entry > 0
)
SELECT dataset, area, stratum, sex, year, recipe, age + fraction AS age,
    due AS annuity_due,
    due - step * (rises - ending) AS annuity_immediate,
    rises - discount_rate * due - ending AS assurance,
    rises - discount_rate * due AS endowment,
    CASE WHEN term IS NOT NULL THEN at_end / at_entry END AS pure_endowment,
    CASE WHEN deferred = 0 AND NOT increasing THEN assurance / due END AS assurance_premium,
    CASE WHEN deferred = 0 AND NOT increasing THEN endowment / due END AS endowment_premium
FROM valued;
