-- One age of one birth cohort's life table, over an unbroken run of observed ages.
CREATE VIEW cohort_tables AS
WITH runs AS (
    SELECT *, age - row_number() OVER (PARTITION BY dataset, area, stratum, sex, cohort ORDER BY age) AS run
    FROM cohort_rates
),
survivors AS (
    SELECT *,
        min(age) OVER same_run AS first_age,
        100000 * product(1 - qx) OVER same_run AS left_at_end,
        100000 * coalesce(
            product(1 - qx) OVER (same_run ORDER BY age ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING), 1
        ) AS lx
    FROM runs
    WINDOW same_run AS (PARTITION BY dataset, area, stratum, sex, cohort, run)
),
lived AS (
    SELECT *, lx * (1 - (1 - ax) * qx) AS person_years FROM survivors WHERE lx > 0
)
SELECT
    dataset,
    area,
    stratum,
    sex,
    cohort,
    first_age, -- The age from which the cohort is followed; lx is 100,000 there.
    age, -- Age in completed years.
    mx,
    qx,
    ax,
    lx,
    lx * qx AS dx,
    person_years,
    CASE WHEN left_at_end < lx / 1000 THEN sum(person_years) OVER later / lx END AS ex -- NULL until 999 in 1,000 of those who reached this age have died.
FROM lived
WINDOW later AS (PARTITION BY dataset, area, stratum, sex, cohort, run ORDER BY age DESC);
