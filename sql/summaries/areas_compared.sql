-- One area and stratum among the populations in `kept`, in the year that most areas of its dataset have.
WITH judged AS (
    SELECT k.*, r.recipe, r.quality, r.reason
    FROM kept k
    LEFT JOIN recommendations r
        ON r.dataset = k.dataset AND r.area = k.area AND r.stratum = k.stratum AND r.sex = k.sex
        AND r.year IS NOT DISTINCT FROM k.year
),
-- An area that lacks that year has its next best. Both sexes together speak for it where they can.
chosen AS (
    FROM (SELECT *, count(DISTINCT area) OVER (PARTITION BY dataset, year, recipe IS NULL) AS areas FROM judged)
    QUALIFY row_number() OVER (
        PARTITION BY dataset, area, stratum ORDER BY recipe IS NULL, areas DESC, year DESC NULLS LAST, sex <> 'total', sex
    ) = 1
),
expectations AS (
    SELECT c.dataset, c.area, c.stratum,
        max(e0) FILTER (WHERE e.sex = c.sex) AS e0,
        max(e0_lower) FILTER (WHERE e.sex = c.sex) AS e0_lower,
        max(e0_upper) FILTER (WHERE e.sex = c.sex) AS e0_upper,
        max(e65) FILTER (WHERE e.sex = c.sex) AS e65,
        max(e0) FILTER (WHERE e.sex = 'female') AS female,
        max(e0) FILTER (WHERE e.sex = 'male') AS male
    FROM chosen c
    JOIN recommended_life_expectancy e
        ON e.dataset = c.dataset AND e.area = c.area AND e.stratum = c.stratum AND e.year IS NOT DISTINCT FROM c.year
    GROUP BY c.dataset, c.area, c.stratum
),
-- A year between censuses takes the nearest count.
sizes AS (
    SELECT c.dataset, c.area, c.stratum,
        coalesce(max(total) FILTER (WHERE s.sex = c.sex), sum(total)) / coalesce(max(period_years), 1) AS people
    FROM chosen c
    JOIN series s ON s.dataset = c.dataset AND s.area = c.area AND s.stratum = c.stratum
    WHERE measure IN ('population', 'exposure') AND c.sex IN (s.sex, 'total')
    GROUP BY c.dataset, c.area, c.stratum, c.year, s.year, measure, date
    QUALIFY row_number() OVER (
        PARTITION BY c.dataset, c.area, c.stratum ORDER BY abs(s.year - c.year), measure DESC, date
    ) = 1
),
heaping AS (
    SELECT c.dataset, c.area, c.stratum, h.value AS whipple, h.quality AS accuracy, h.year AS whipple_year
    FROM chosen c
    JOIN heaping_indices h ON h.dataset = c.dataset AND h.area = c.area AND h.stratum = c.stratum AND h.sex = c.sex
    WHERE index_name = 'whipple' AND measure = 'population'
    QUALIFY row_number() OVER (PARTITION BY c.dataset, c.area, c.stratum ORDER BY abs(h.year - c.year), date) = 1
)
SELECT * EXCLUDE (areas)
FROM chosen
LEFT JOIN expectations USING (dataset, area, stratum)
LEFT JOIN sizes USING (dataset, area, stratum)
LEFT JOIN heaping USING (dataset, area, stratum)
LEFT JOIN (SELECT dataset, area, stratum, sums_areas FROM areas) USING (dataset, area, stratum)
ORDER BY dataset, stratum <> 'total', stratum, sums_areas IS NOT TRUE, area;
