-- Deaths that have no population of their year, and populations that have no deaths.
WITH by_sex AS (
    SELECT dataset, area, stratum, sex, measure = 'deaths' AS is_deaths,
        unnest(list_filter(years_served(measure, year, date), lambda y: y IS NULL OR y >= year)) AS year
    FROM current_series
    WHERE measure IN ('deaths', 'population', 'exposure')
),
present AS (
    FROM by_sex
    UNION
    SELECT dataset, area, stratum, 'total', is_deaths, year FROM by_sex
    WHERE sex <> 'total' GROUP BY ALL HAVING count(DISTINCT sex) = 2
)
SELECT dataset, area, stratum, sex, year, is_deaths
FROM (SELECT DISTINCT * FROM by_sex) a
ANTI JOIN present b ON a.dataset = b.dataset AND a.area = b.area AND a.stratum = b.stratum AND a.sex = b.sex
    AND a.year IS NOT DISTINCT FROM b.year AND a.is_deaths <> b.is_deaths
ORDER BY ALL;
