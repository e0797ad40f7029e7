-- How much longer do women live than men?
SELECT dataset, area, stratum, year, string_agg(DISTINCT recipe, ', ' ORDER BY recipe) AS recipe,
    round(max(e0) FILTER (WHERE sex = 'female'), 2) AS female,
    round(max(e0) FILTER (WHERE sex = 'male'), 2) AS male,
    round(max(e0) FILTER (WHERE sex = 'female') - max(e0) FILTER (WHERE sex = 'male'), 2) AS gap,
    CASE WHEN count(e0_se) = 2 THEN round(sqrt(sum(e0_se ^ 2)), 2) END AS gap_se,
    -- The lower of the two: good, fair, poor.
    arg_max(quality, list_position(['good', 'fair', 'poor'], quality)) AS quality
FROM recommended_life_expectancy
WHERE sex <> 'total'
GROUP BY dataset, area, stratum, year
HAVING count(*) = 2
ORDER BY dataset, area, stratum, year;
