-- Graduated counts are not finite, or repeat an age, or their arrays are missing or of unequal length.
WITH figures AS (
    SELECT id, len(items) AS size, list_sum(items) AS total
    FROM stored_figures
    WHERE id IN (SELECT unnest([observed_id, graduated_id, graduated_se_id]) FROM stored_graduated_counts)
),
integers AS (SELECT id, len(items) AS size, list_unique(items) = len(items) AS is_unique FROM stored_integers)
SELECT dataset, area, stratum, sex, year, measure, date, method
FROM stored_graduated_counts
LEFT JOIN integers a ON a.id = age_id
LEFT JOIN integers w ON w.id = age_width_id
LEFT JOIN figures o ON o.id = observed_id
LEFT JOIN figures g ON g.id = graduated_id
LEFT JOIN figures e ON e.id = graduated_se_id
GROUP BY dataset, area, stratum, sex, year, measure, date, method
HAVING count(*) > 1 OR bool_and(
    a.is_unique AND a.size = w.size AND a.size = o.size AND a.size = g.size AND a.size = e.size
    AND isfinite(g.total) IS NOT FALSE
) IS NOT TRUE;
