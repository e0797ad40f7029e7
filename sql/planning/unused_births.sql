-- Areas that have births by month and no deaths.
SELECT dataset, area, stratum FROM current_series
GROUP BY ALL HAVING bool_or(measure = 'monthly_births') AND NOT bool_or(measure = 'deaths');
