-- What share of those born die of each cause, and how many years would its removal add?
SELECT dataset, area, stratum, sex, year, recipe, cause,
    round(arg_min(will_die_of_it, age) / 1000, 1) AS percent_of_deaths,
    round(arg_min(years_gained, age), 2) AS years_gained
FROM cause_tables t
SEMI JOIN recommendations r
    ON r.dataset = t.dataset AND r.area = t.area AND r.stratum = t.stratum AND r.sex = t.sex
    AND r.year IS NOT DISTINCT FROM t.year AND r.recipe = t.recipe
GROUP BY dataset, area, stratum, sex, year, recipe, cause
ORDER BY dataset, area, stratum, sex, year, recipe, percent_of_deaths DESC;
