-- The columns of annuities, by cohort, on projected_cohort_tables.
CREATE MACRO cohort_annuities(interest, term := NULL, deferred := 0, frequency := 1, increasing := false, fraction := 0, constant_force := false) AS TABLE
-- A macro reads the nearest relation of a name, so this one stands in for the stored tables.
WITH life_tables AS (SELECT *, cohort AS year, 'projected' AS recipe FROM projected_cohort_tables)
SELECT dataset, area, stratum, sex, year AS cohort, * EXCLUDE (dataset, area, stratum, sex, year, recipe)
FROM annuities(interest, term := term, deferred := deferred, frequency := frequency, increasing := increasing,
    fraction := fraction, constant_force := constant_force);
