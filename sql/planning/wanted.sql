-- The steps wanted for each unit: those asked for, where counts are offered, new or changed; whatever
-- was built before; and all that these bring with them.
CREATE TABLE built AS
SELECT u.unit, b.* EXCLUDE (pool_years, run_id)
FROM builds b
LEFT JOIN units u
    ON u.dataset = b.dataset AND u.area = b.area AND u.stratum = b.stratum AND u.year IS NOT DISTINCT FROM b.year;

CREATE TABLE wanted AS
WITH addressed AS (
    SELECT unit FROM units WHERE is_offered OR is_forced
    UNION
    SELECT unit FROM units ANTI JOIN built USING (unit, counts_fingerprint)
),
asked AS (
    SELECT unit, step, is_named FROM addressed, steps WHERE is_requested
    UNION ALL
    SELECT unit, step, false FROM units, steps WHERE is_always
    UNION ALL
    SELECT unit, step, is_named FROM built WHERE unit IS NOT NULL
)
SELECT unit, brought AS step, bool_or(is_named AND brought = step) AS is_named
FROM asked JOIN (SELECT step, unnest(brings) AS brought FROM steps) USING (step)
GROUP BY unit, brought;

-- A hash of the rows that a wide step hands on to each unit.
CREATE TABLE handed (unit BIGINT, step VARCHAR, digest HUGEINT);

CREATE TABLE planned (
    unit BIGINT, step VARCHAR, inputs_fingerprint VARCHAR, is_named BOOLEAN,
    reason VARCHAR -- Why it is stale; NULL if it is not.
);

CREATE VIEW to_build AS
SELECT dataset, area, stratum, year, step, inputs_fingerprint, settings_fingerprint, pool_years,
    counts_fingerprint, is_named, reason, unit
FROM planned JOIN units USING (unit) JOIN (SELECT * EXCLUDE (is_named) FROM steps) USING (step)
WHERE reason IS NOT NULL;

-- Rows that must go: those to be built anew, and those no longer wanted.
CREATE VIEW outdated AS
SELECT dataset, area, stratum, year, step FROM to_build
UNION
SELECT dataset, area, stratum, year, step
FROM built ANTI JOIN planned USING (unit, step);
