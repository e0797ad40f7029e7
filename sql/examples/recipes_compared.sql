-- How much does each recipe, or a published table, differ from the standard one and from the recommended one?
SELECT dataset, area, stratum, sex, year, recipe,
    round(max(e0) FILTER (WHERE recipe = 'standard') OVER population, 2) AS standard_e0,
    round(e0 - max(e0) FILTER (WHERE recipe = 'standard') OVER population, 3) AS e0_differs_by,
    round(e65 - max(e65) FILTER (WHERE recipe = 'standard') OVER population, 3) AS e65_differs_by,
    max(recipe) FILTER (WHERE recommended) OVER population AS recommended_recipe,
    round(e0 - max(e0) FILTER (WHERE recommended) OVER population, 3) AS e0_less_recommended
FROM life_expectancy
WINDOW population AS (PARTITION BY dataset, area, stratum, sex, year)
QUALIFY recipe <> 'standard' AND bool_or(recipe = 'standard') OVER population
ORDER BY dataset, area, stratum, sex, year, recipe;
