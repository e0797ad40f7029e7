-- How many people and deaths are there in all, with nobody counted twice?
WITH parts AS (
    FROM series
    JOIN areas USING (dataset, area, stratum)
    WHERE is_sum IS NOT TRUE AND measure IN ('population', 'deaths')
    -- Both sexes together if they are given so, and otherwise each apart.
    QUALIFY rank() OVER (PARTITION BY dataset, area, stratum, year, measure, date ORDER BY sex <> 'total') = 1
)
SELECT dataset, year, measure, date, count(DISTINCT area) AS areas,
    -- No figure where some of the areas may be sums of others.
    CASE WHEN count(is_sum) = count(*) THEN sum(total) END AS total
FROM parts
GROUP BY dataset, year, measure, date
ORDER BY dataset, year, measure, date;
