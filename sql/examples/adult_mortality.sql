-- How many of 1,000 aged 15 die before age 60?
SELECT dataset, area, stratum, sex, year, recipe, round(1000 - lx, 1) AS die_before_60
FROM rebased(15, 1000) t
SEMI JOIN recommendations r
    ON r.dataset = t.dataset AND r.area = t.area AND r.stratum = t.stratum AND r.sex = t.sex
    AND r.year IS NOT DISTINCT FROM t.year AND r.recipe = t.recipe
WHERE age = 60
ORDER BY dataset, area, stratum, sex, year, recipe;
