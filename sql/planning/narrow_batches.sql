-- The series that each batch reads, for steps of the unit or of neighbouring years.
-- Units that have the same steps to build go together. `lag` counts years back.
WITH work AS (
    SELECT unit, list(step ORDER BY step) AS steps,
        coalesce(list(step ORDER BY step) FILTER (WHERE p.is_named), []) AS named,
        max(years_before) AS years_before, max(years_after) AS years_after
    FROM planned p JOIN steps USING (step)
    WHERE reason IS NOT NULL AND list_contains($steps, step)
    GROUP BY unit
),
numbered AS (
    SELECT *, (row_number() OVER (PARTITION BY steps, named ORDER BY unit) - 1) // $size AS part FROM work
),
lagged AS (
    SELECT dense_rank() OVER (ORDER BY steps, named, part) AS batch, steps, named, unit, dataset, area, stratum,
        year, CASE WHEN year IS NULL THEN [0] ELSE range(-years_after, years_before + 1) END AS lags
    FROM numbered JOIN units USING (unit)
)
SELECT batch, steps, named, unit, lag, s.*
FROM (SELECT *, unnest(lags) AS lag FROM lagged) w
JOIN served s
    ON s.dataset = w.dataset AND s.area = w.area AND s.stratum = w.stratum
    AND s.year IS NOT DISTINCT FROM w.year - lag
ORDER BY batch, unit, sex, measure, series_year, date;
