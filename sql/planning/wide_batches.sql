-- The series that each batch reads, for one wide step: every unit of each group that has a stale one.
-- Groups are packed until a batch is full, and never split.
WITH grouped AS (
    SELECT dataset, area, stratum, year, unit, dense_rank() OVER (ORDER BY {shared}) AS group_number,
        unit IN (SELECT unit FROM planned WHERE reason IS NOT NULL AND step = $step) AS is_stale
    FROM units
    WHERE unit > 0
    QUALIFY bool_or(is_stale) OVER (PARTITION BY {shared})
),
packed AS (
    SELECT *, (rank() OVER (ORDER BY group_number) - 1) // $size AS batch FROM grouped
)
SELECT batch, [$step] AS steps, []::VARCHAR[] AS named, unit, 0 AS lag, is_stale, s.*
FROM packed w
JOIN served s
    ON s.dataset = w.dataset AND s.area = w.area AND s.stratum = w.stratum AND s.year IS NOT DISTINCT FROM w.year
ORDER BY batch, unit, sex, measure, series_year, date;
