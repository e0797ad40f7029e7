-- Deaths that have no population of their year, and populations that have no deaths.
WITH by_sex AS (
    SELECT dataset, area, stratum, sex, measure = 'deaths' AS is_deaths,
        unnest(list_filter(years_served(measure, year, date), lambda y: y IS NULL OR y >= year)) AS year
    FROM current_series
    WHERE measure IN ('deaths', 'population', 'exposure')
),
-- Years whose population is estimated: between two counts, or in a period of deaths that holds one.
counted AS (
    SELECT dataset, area, stratum, sex, year, lead(year) OVER (PARTITION BY dataset, area, stratum, sex ORDER BY year) AS next
    FROM by_sex WHERE NOT is_deaths
),
periods AS (
    SELECT d.dataset, d.area, d.stratum, d.sex, d.year, c.year AS counted_in
    FROM current_series d JOIN counted c USING (dataset, area, stratum, sex)
    WHERE measure = 'deaths' AND c.year - d.year + (period_years - 1) // 2 BETWEEN 0 AND period_years
),
reached AS (
    FROM by_sex
    UNION ALL
    SELECT dataset, area, stratum, sex, false, unnest(range(year + 1, next)) FROM counted WHERE next - year <= 20
    UNION ALL
    SELECT dataset, area, stratum, sex, false, year FROM periods
    UNION ALL
    SELECT dataset, area, stratum, sex, true, counted_in FROM periods
),
present AS (
    FROM reached
    UNION
    SELECT dataset, area, stratum, 'total', is_deaths, year FROM reached
    WHERE sex <> 'total' GROUP BY ALL HAVING count(DISTINCT sex) = 2
)
SELECT dataset, area, stratum, sex, year, is_deaths
FROM (SELECT DISTINCT * FROM by_sex) a
ANTI JOIN present b ON a.dataset = b.dataset AND a.area = b.area AND a.stratum = b.stratum AND a.sex = b.sex
    AND a.year IS NOT DISTINCT FROM b.year AND a.is_deaths <> b.is_deaths
ORDER BY ALL;
