-- The births of one area in one month.
SELECT dataset, area, stratum, year, month(date) AS month,
    coalesce(max(total) FILTER (WHERE sex = 'total'), sum(total)) AS births
FROM current_series
WHERE measure = 'monthly_births'
GROUP BY ALL
