-- Which graduation ranks first for each series?
SELECT dataset, area, stratum, sex, year, measure, date, method, is_heaped, round(ripple, 1) AS ripple, tests_failed
FROM graduation_ranking
WHERE rank = 1
ORDER BY dataset, area, stratum, sex, year, measure, date, method;
