-- One file that one step drew on for one area and year, with the run and its settings.
CREATE VIEW lineage AS
WITH served AS (
    SELECT dataset, area, stratum, unnest(years_served(measure, year, date)) AS year, measure, source_id
    FROM series
),
-- The other years that a result reads: for every step of a year between censuses, else for one step.
spans AS (
    SELECT dataset, area, stratum, e.year, NULL AS step,
        coalesce(max(s.year) FILTER (WHERE s.year < e.year), e.year) AS first_year,
        coalesce(min(s.year) FILTER (WHERE s.year > e.year), e.year) AS last_year
    FROM (SELECT DISTINCT dataset, area, stratum, year FROM population_estimates) e
    JOIN series s USING (dataset, area, stratum)
    WHERE s.measure IN ('population', 'exposure')
    GROUP BY dataset, area, stratum, e.year
    UNION
    SELECT dataset, area, stratum, year, 'growth', floor(period_from), floor(period_to) FROM growth_rates
    UNION
    SELECT dataset, area, stratum, year, 'completeness', floor(period_from), floor(period_to)
    FROM completeness WHERE method = 'combined'
),
reaching AS (
    SELECT b.*,
        least(coalesce(b.year - b.pool_years + 1, 0), s.first_year) AS first_year,
        greatest(coalesce(b.year, 0), s.last_year) AS last_year
    FROM builds b
    LEFT JOIN spans s
        ON s.dataset = b.dataset AND s.area = b.area AND s.stratum = b.stratum AND s.year = b.year
        AND coalesce(s.step, b.step) = b.step
)
SELECT DISTINCT
    reaching.dataset,
    reaching.area,
    reaching.stratum,
    reaching.year,
    reaching.step,
    reaching.run_id,
    runs.settings,
    runs.versions,
    served.measure,
    served.source_id,
    sources.name,
    sources.checksum
FROM reaching
JOIN served
    ON served.dataset = reaching.dataset AND served.area = reaching.area AND served.stratum = reaching.stratum
    AND coalesce(served.year, 0) BETWEEN first_year AND last_year
JOIN sources ON sources.source_id = served.source_id
JOIN runs ON runs.run_id = reaching.run_id
-- Only the recipe given reads the columns of a file's life table.
WHERE ends_with(reaching.step, ':given')
    OR served.measure NOT IN ('mx', 'qx', 'ax', 'lx', 'dx', 'person_years', 'person_years_above', 'ex');
