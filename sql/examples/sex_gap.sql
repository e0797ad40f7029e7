-- How much longer do women live than men?
SELECT dataset, area, stratum, year, recipe, round(f.e0, 2) AS female, round(m.e0, 2) AS male,
    round(f.e0 - m.e0, 2) AS gap, round(sqrt(f.e0_se ^ 2 + m.e0_se ^ 2), 2) AS gap_se
FROM (FROM life_expectancy WHERE sex = 'female') f
JOIN (SELECT * RENAME (year AS male_year) FROM life_expectancy WHERE sex = 'male') m
    USING (dataset, area, stratum, recipe)
WHERE year IS NOT DISTINCT FROM male_year AND f.recommended IS NOT FALSE
ORDER BY dataset, area, stratum, year, recipe;
