-- What is each population's latest life expectancy, and its 95% interval?
SELECT dataset, area, stratum, sex, year, recipe,
    round(e0, 2) AS e0, round(e0_lower, 2) AS lower, round(e0_upper, 2) AS upper, round(e65, 2) AS e65,
    quality
FROM recommended_life_expectancy
WHERE recipe <> 'historical'
QUALIFY rank() OVER (PARTITION BY dataset, area, stratum, sex ORDER BY year DESC NULLS LAST) = 1
ORDER BY dataset, area, stratum, sex;
