-- Which life tables are there?
SELECT dataset, area, stratum, recipe, string_agg(DISTINCT sex, ', ' ORDER BY sex) AS sexes,
    min(year) AS first_year, max(year) AS last_year, count(DISTINCT (sex, year)) AS tables
FROM life_tables
GROUP BY dataset, area, stratum, recipe
ORDER BY dataset, area, stratum, recipe;
