-- How has life expectancy moved from one year to the next?
SELECT dataset, area, stratum, sex, recipe, year, round(e0, 2) AS e0,
    round((e0 - lag(e0) OVER years) / (year - lag(year) OVER years), 2) AS gain_a_year
FROM life_expectancy
WHERE year IS NOT NULL AND recipe IN ('standard', 'given')
WINDOW years AS (PARTITION BY dataset, area, stratum, sex, recipe ORDER BY year)
ORDER BY dataset, area, stratum, sex, recipe, year;
