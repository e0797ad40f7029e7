-- How many of 1,000 born die before age 1, and before age 5?
SELECT dataset, area, stratum, sex, year, recipe,
    round(1000 - max(lx) FILTER (WHERE age = 1) / 100, 1) AS before_1,
    round(1000 - max(lx) FILTER (WHERE age = 5) / 100, 1) AS before_5
FROM life_tables
GROUP BY dataset, area, stratum, sex, year, recipe
HAVING min(age) = 0 AND coalesce(before_1, before_5) IS NOT NULL
ORDER BY dataset, area, stratum, sex, year, recipe;
