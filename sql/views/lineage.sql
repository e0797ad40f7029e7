-- One file that one step drew on for one area and year, with the run and its settings.
CREATE VIEW lineage AS
WITH served AS (
    SELECT dataset, area, stratum, unnest(years_served(measure, year, date)) AS year, measure, source_id
    FROM series
)
SELECT DISTINCT
    builds.dataset,
    builds.area,
    builds.stratum,
    builds.year,
    builds.step,
    builds.run_id,
    runs.settings,
    runs.versions,
    served.measure,
    served.source_id,
    sources.name,
    sources.checksum
FROM builds
JOIN served
    ON served.dataset = builds.dataset AND served.area = builds.area AND served.stratum = builds.stratum
    AND coalesce(served.year, 0) BETWEEN coalesce(builds.year - builds.pool_years + 1, 0) AND coalesce(builds.year, 0)
JOIN sources ON sources.source_id = served.source_id
JOIN runs ON runs.run_id = builds.run_id;
