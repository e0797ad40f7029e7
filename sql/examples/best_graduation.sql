-- Which graduation ranks first for each series, and is it recommended over the counts as reported?
SELECT dataset, area, stratum, sex, year, measure, date, method, is_heaped, round(ripple, 1) AS ripple, tests_failed,
    recommended
FROM graduation_ranking
WHERE rank = 1
ORDER BY dataset, area, stratum, sex, year, measure, date, method;
