-- How many of 1,000 aged 15 die before age 60?
SELECT dataset, area, stratum, sex, year, recipe, round(1000 - lx, 1) AS die_before_60
FROM rebased(15, 1000)
WHERE age = 60
ORDER BY dataset, area, stratum, sex, year, recipe;
