-- Which counts have the most heaped ages?
-- Whipple's index sees peaks on 0 and 5 only; Myers's sees them on any digit.
SELECT dataset, area, stratum, sex, year, measure, date,
    round(max(value) FILTER (WHERE index_name = 'whipple'), 1) AS whipple,
    max(quality) FILTER (WHERE index_name = 'whipple') AS quality,
    round(max(value) FILTER (WHERE index_name = 'myers'), 2) AS myers
FROM heaping_indices
WHERE index_name IN ('whipple', 'myers')
GROUP BY dataset, area, stratum, sex, year, measure, date
ORDER BY myers DESC NULLS LAST, dataset, area, stratum, sex, year, measure;
