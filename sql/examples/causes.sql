-- What share of those born die of each cause, and how many years would its removal add?
SELECT dataset, area, stratum, sex, year, recipe, cause,
    round(arg_min(will_die_of_it, age) / 1000, 1) AS percent_of_deaths,
    round(arg_min(years_gained, age), 2) AS years_gained
FROM cause_tables
WHERE is_recommended
GROUP BY dataset, area, stratum, sex, year, recipe, cause
ORDER BY dataset, area, stratum, sex, year, recipe, percent_of_deaths DESC;
