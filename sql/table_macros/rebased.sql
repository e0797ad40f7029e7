-- Survivors of every table that has a band starting at from_age, scaled to radix there.
CREATE MACRO rebased(from_age, radix) AS TABLE
SELECT dataset, area, stratum, sex, year, recipe, age,
    radix * lx / max(CASE WHEN age = from_age THEN nullif(lx, 0) END) OVER same_table AS lx
FROM life_tables
WHERE age >= from_age
WINDOW same_table AS (PARTITION BY dataset, area, stratum, sex, year, recipe)
QUALIFY min(age) OVER same_table = from_age;
