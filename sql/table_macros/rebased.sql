-- Survivors of every table that has a band starting at from_age, scaled to radix there.
CREATE MACRO rebased(from_age, radix) AS TABLE
SELECT t.dataset, t.area, t.stratum, t.sex, t.year, t.recipe, t.age, radix * t.lx / nullif(s.lx, 0) AS lx
FROM life_tables t
JOIN life_tables s
    ON s.dataset = t.dataset AND s.area = t.area AND s.stratum = t.stratum AND s.sex = t.sex
    AND s.year IS NOT DISTINCT FROM t.year AND s.recipe = t.recipe
WHERE s.age = from_age AND t.age >= from_age;
