-- One age of the life table to use for one population.
CREATE VIEW recommended_life_tables AS
SELECT t.*, r.quality
FROM life_tables t
JOIN recommendations r
    ON r.dataset = t.dataset AND r.area = t.area AND r.stratum = t.stratum AND r.sex = t.sex
    AND r.year IS NOT DISTINCT FROM t.year AND r.recipe = t.recipe
ORDER BY t.dataset, t.area, t.stratum, t.year, t.sex, t.age;
