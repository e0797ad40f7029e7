-- One life table's expectation of life at birth and at 65, and whether its recipe is the one to use.
CREATE VIEW life_expectancy AS
WITH headlines AS (
    SELECT dataset, area, stratum, sex, year, recipe,
        max(ex) FILTER (WHERE age = 0) AS e0,
        max(ex_se) FILTER (WHERE age = 0) AS e0_se,
        max(ex) FILTER (WHERE age = 65) AS e65,
        max(qx) FILTER (WHERE age = 0 AND age_width = 1) AS q0
    FROM life_tables
    -- A table that starts at another age is listed too, by its first row.
    WHERE age IN (0, 65) OR lx > 99999
    GROUP BY dataset, area, stratum, sex, year, recipe
    HAVING count(ex) > 0
),
estimation AS (
    SELECT dataset, area, stratum, sex, year, recipe, sum(e0_error * e0_error) AS variance
    FROM estimates
    GROUP BY dataset, area, stratum, sex, year, recipe
),
judged AS (
    SELECT h.*, a.recipe AS chosen, a.quality, a.reason,
        1.959964 * sqrt(e0_se * e0_se + coalesce(variance, 0)) AS margin,
        CASE WHEN h.recipe = a.recipe AND e0_if_adjusted < e0 THEN e0_if_adjusted ELSE e0 END AS lowest
    FROM headlines h
    LEFT JOIN estimation e
        ON e.dataset = h.dataset AND e.area = h.area AND e.stratum = h.stratum AND e.sex = h.sex
        AND e.year IS NOT DISTINCT FROM h.year AND e.recipe = h.recipe
    LEFT JOIN assessments a
        ON a.dataset = h.dataset AND a.area = h.area AND a.stratum = h.stratum AND a.sex = h.sex
        AND a.year IS NOT DISTINCT FROM h.year
)
SELECT
    dataset,
    area,
    stratum,
    sex,
    year,
    recipe,
    e0, -- Life expectancy at birth.
    e0_se, -- Its standard error, from chance variation in deaths alone.
    lowest - margin AS e0_lower, -- Lower end of its 95% interval, for chance and for the parts that were estimated. Where deaths are missing, that of the recommended table reaches below the adjusted one.
    e0 + margin AS e0_upper, -- Upper end of that interval.
    e65, -- Life expectancy at 65.
    q0, -- Probability of dying before age 1.
    recipe = chosen AS recommended, -- NULL if the population was not assessed, as when only named recipes were built.
    CASE
        WHEN quality IS NOT NULL AND recipe <> chosen THEN 'Use ' || chosen || ', where ' || lower(reason[1]) || reason[2:]
        ELSE reason
    END AS reason, -- Why the population's recommended table has its quality.
    quality -- That of the population's recommended table: good, fair or poor.
FROM judged;
