-- One series, for each year whose results it can change.
SELECT * EXCLUDE (year), year AS series_year, unnest(years_served(measure, year, date)) AS year
FROM current_series
WHERE measure NOT IN ('births', 'monthly_births')
