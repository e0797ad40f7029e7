-- Death rates are not finite, or repeat an age, or their arrays are missing or of unequal length.
WITH figures AS (
    SELECT id, len(items) AS size, list_max(items) AS most,
        CASE WHEN list_min(items) > 0 THEN list_min(items) ELSE list_min([x FOR x IN items IF x > 0]) END AS least
    FROM stored_figures
    WHERE id IN (SELECT unnest([deaths_id, at_risk_id]) FROM stored_death_rates)
),
integers AS (SELECT id, len(items) AS size, list_unique(items) = list_count(items) AS is_unique FROM stored_integers)
SELECT dataset, area, stratum, sex, year, method, rate_type
FROM stored_death_rates
LEFT JOIN integers a ON a.id = age_id
LEFT JOIN integers w ON w.id = age_width_id
LEFT JOIN integers t ON t.id = from_triangles_id
LEFT JOIN figures d ON d.id = deaths_id
LEFT JOIN figures r ON r.id = at_risk_id
GROUP BY dataset, area, stratum, sex, year, method, rate_type
HAVING count(*) > 1 OR bool_and(
    a.is_unique AND a.size = w.size AND a.size = t.size AND a.size = d.size AND a.size = r.size
    AND isfinite(d.most / r.least) IS NOT FALSE
) IS NOT TRUE;
