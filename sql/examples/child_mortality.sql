-- How many of 1,000 born die before age 1, and before age 5?
SELECT dataset, area, stratum, sex, year, recipe,
    round(1000 - max(lx) FILTER (WHERE age = 1) / 100, 1) AS before_1,
    round(1000 - max(lx) FILTER (WHERE age = 5) / 100, 1) AS before_5
FROM life_tables t
SEMI JOIN recommendations r
    ON r.dataset = t.dataset AND r.area = t.area AND r.stratum = t.stratum AND r.sex = t.sex
    AND r.year IS NOT DISTINCT FROM t.year AND r.recipe = t.recipe
WHERE age <= 5
GROUP BY dataset, area, stratum, sex, year, recipe
HAVING min(age) = 0 AND coalesce(before_1, before_5) IS NOT NULL
ORDER BY dataset, area, stratum, sex, year, recipe;
