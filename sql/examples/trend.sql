-- How has life expectancy moved from one year to the next?
SELECT dataset, area, stratum, sex, recipe, year, round(e0, 2) AS e0,
    round((e0 - lag(e0) OVER years) / (year - lag(year) OVER years), 2) AS gain_a_year, quality
FROM recommended_life_expectancy
WHERE year IS NOT NULL AND recipe <> 'historical'
WINDOW years AS (PARTITION BY dataset, area, stratum, sex ORDER BY year)
ORDER BY dataset, area, stratum, sex, year;
