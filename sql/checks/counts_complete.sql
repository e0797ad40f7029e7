-- The counts of a series differ from what was read from its file.
WITH both_sides AS (
    SELECT dataset, area, stratum, sex, year, measure, date,
        CASE WHEN len(ages) = len(figures) THEN list_count(figures) ELSE 0 END AS cells, list_sum(figures) AS total
    FROM stored_counts LEFT JOIN stored_layouts USING (layout)
    UNION ALL
    SELECT dataset, area, stratum, sex, year, measure, date, count(*), sum(value) FROM published_values GROUP BY ALL
    UNION ALL
    SELECT dataset, area, stratum, sex, year, measure, date, -cells, -total FROM series
)
SELECT dataset, area, stratum, sex, year, measure, date
FROM both_sides
GROUP BY dataset, area, stratum, sex, year, measure, date
HAVING count(*) <> 2 OR sum(cells) <> 0 OR abs(sum(total)) > 1e-6 * (1 + max(abs(total)));
