-- One kind of warning about the given $sources, with an example. Of recipes and graduations, only those behind a recommended table or among the $steps asked for.
WITH of_sources AS (
    FROM findings f
    WHERE severity <> 'info' AND (list_contains($sources, source_id) OR EXISTS (
        FROM series s
        WHERE list_contains($sources, s.source_id) AND (f.year IS NULL OR f.year = s.year)
            AND s.dataset = f.dataset AND s.area = f.area AND s.stratum = f.stratum
    ))
)
SELECT code, count(*) AS findings,
    min(concat_ws(': ', nullif(concat_ws(', ', f.area, f.sex, f.year), ''), message)) AS example
FROM of_sources f
LEFT JOIN recommendations e
    ON e.dataset = f.dataset AND e.area = f.area AND e.stratum = f.stratum AND e.sex = f.sex
        AND e.year IS NOT DISTINCT FROM f.year
WHERE list_contains($steps, step) OR CASE split_part(step, ':', 1)
    WHEN 'recipe' THEN recipe IS NULL OR step = 'recipe:' || recipe
    WHEN 'graduation' THEN step = 'graduation:deheap' AND recipe = 'deheaped'
    ELSE true
END
GROUP BY code ORDER BY code;
