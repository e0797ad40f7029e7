-- What are a pension of 1 a year and a life assurance of 1 worth at age 65, at 3%?
SELECT dataset, area, stratum, sex, year, recipe, round(annuity_due, 3) AS annuity_due, round(assurance, 4) AS assurance
FROM commutation(0.03, from_age := 65) t
SEMI JOIN recommendations r
    ON r.dataset = t.dataset AND r.area = t.area AND r.stratum = t.stratum AND r.sex = t.sex
    AND r.year IS NOT DISTINCT FROM t.year AND r.recipe = t.recipe
WHERE age = 65
ORDER BY dataset, area, stratum, sex, year, recipe;
