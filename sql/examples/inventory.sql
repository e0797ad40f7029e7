-- Which life tables are there, and how many of them are the recommended ones?
SELECT t.dataset, t.area, t.stratum, t.recipe, string_agg(DISTINCT t.sex, ', ' ORDER BY t.sex) AS sexes,
    min(t.year) AS first_year, max(t.year) AS last_year, count(*) AS tables, count(r.recipe) AS recommended
FROM stored_life_tables t
LEFT JOIN recommendations r
    ON r.dataset = t.dataset AND r.area = t.area AND r.stratum = t.stratum AND r.sex = t.sex
    AND r.year IS NOT DISTINCT FROM t.year AND r.recipe = t.recipe
GROUP BY t.dataset, t.area, t.stratum, t.recipe
ORDER BY t.dataset, t.area, t.stratum, t.recipe;
