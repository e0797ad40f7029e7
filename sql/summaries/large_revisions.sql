-- One population whose life expectancy a run removed, or moved by $years or more. Where a recipe is
-- recommended, only its table counts.
WITH recommended AS (
    SELECT dataset, area, stratum, sex, year, recipe FROM life_expectancy WHERE recommended
)
SELECT concat_ws(', ', v.area, nullif(v.stratum, 'total'), v.sex, v.year) AS population,
    v.recipe, v.age, v.ex_before, v.ex_after
FROM revisions v
LEFT JOIN recommended r ON (r.dataset, r.area, r.stratum, r.sex) = (v.dataset, v.area, v.stratum, v.sex)
    AND r.year IS NOT DISTINCT FROM v.year
WHERE v.run_id = $run AND (v.ex_after IS NULL OR abs(v.change) >= $years)
    AND v.recipe = coalesce(r.recipe, v.recipe)
QUALIFY row_number() OVER (
    PARTITION BY v.dataset, v.area, v.stratum, v.sex, v.year ORDER BY v.recipe <> 'standard', v.recipe) = 1
ORDER BY abs(v.change) DESC NULLS FIRST, population
