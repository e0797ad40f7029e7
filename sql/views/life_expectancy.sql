-- One life table's expectation of life at birth and at 65, and whether its recipe is the one to use.
CREATE VIEW life_expectancy AS
WITH headlines AS (
    SELECT dataset, area, stratum, sex, year, recipe,
        max(ex) FILTER (WHERE age = 0) AS e0,
        max(ex_se) FILTER (WHERE age = 0) AS e0_se,
        max(ex) FILTER (WHERE age = 65) AS e65,
        max(qx) FILTER (WHERE age = 0 AND age_width = 1) AS q0
    FROM life_tables
    GROUP BY dataset, area, stratum, sex, year, recipe
    HAVING count(ex) > 0
),
judged AS (
    SELECT h.*, CASE
        WHEN NOT bool_or(recipe IN ('standard', 'deheaped')) OVER (PARTITION BY dataset, area, stratum, sex, year) THEN NULL
        WHEN EXISTS (
            SELECT 1 FROM findings f
            WHERE f.code = 'age_heaping' AND f.dataset = h.dataset AND f.area = h.area
                AND f.stratum = h.stratum AND f.sex = h.sex AND f.year IS NOT DISTINCT FROM h.year
        ) THEN true
        WHEN EXISTS (
            SELECT 1 FROM builds b
            WHERE b.step = 'heaping' AND b.dataset = h.dataset AND b.area = h.area
                AND b.stratum = h.stratum AND b.year IS NOT DISTINCT FROM h.year
        ) THEN false
    END AS is_heaped,
    EXISTS (
        SELECT 1 FROM digit_preference d
        WHERE d.dataset = h.dataset AND d.area = h.area AND d.stratum = h.stratum AND d.sex = h.sex
            AND d.year IS NOT DISTINCT FROM h.year
    ) AS was_tested
    FROM headlines h
)
SELECT
    dataset,
    area,
    stratum,
    sex,
    year,
    recipe,
    e0, -- Life expectancy at birth.
    e0_se, -- Its standard error.
    e0 - 1.959964 * e0_se AS e0_lower, -- Lower end of its 95% interval, for chance variation in deaths alone.
    e0 + 1.959964 * e0_se AS e0_upper, -- Upper end of that interval.
    e65, -- Life expectancy at 65.
    q0, -- Probability of dying before age 1.
    recipe = CASE WHEN is_heaped THEN 'deheaped' WHEN NOT is_heaped THEN 'standard' END AS recommended, -- NULL if heaping was not looked for, or neither recipe is built.
    CASE
        WHEN is_heaped THEN 'Ages are heaped: use deheaped.'
        WHEN NOT is_heaped AND was_tested THEN 'No heaping was found: use standard.'
        WHEN NOT is_heaped THEN 'The ages allow no test of heaping: use standard.'
    END AS reason -- Why.
FROM judged;
