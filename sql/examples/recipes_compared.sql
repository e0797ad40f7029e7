-- How much does the recipe, or a published table, differ from the standard one?
SELECT a.dataset, a.area, a.stratum, a.sex, a.year, b.recipe, round(a.e0, 2) AS standard_e0,
    round(b.e0 - a.e0, 3) AS e0_differs_by, round(b.e65 - a.e65, 3) AS e65_differs_by
FROM life_expectancy a
JOIN life_expectancy b USING (dataset, area, stratum, sex)
WHERE a.recipe = 'standard' AND b.recipe <> 'standard' AND a.year IS NOT DISTINCT FROM b.year
ORDER BY a.dataset, a.area, a.stratum, a.sex, a.year, b.recipe;
