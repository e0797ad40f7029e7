-- One kind of warning about the given $sources, with an example. Of recipes and graduations, only those behind a recommended table or among the $steps asked for.
WITH heeded AS (FROM findings WHERE is_relevant OR list_contains($steps, step))
SELECT code, count(*) AS findings,
    min(concat_ws(': ', nullif(concat_ws(', ', area, sex, year), ''), message)) AS example
FROM heeded f
WHERE severity <> 'info' AND (list_contains($sources, source_id) OR EXISTS (
    FROM series s
    WHERE list_contains($sources, s.source_id) AND (f.year IS NULL OR f.year = s.year)
        AND s.dataset = f.dataset AND s.area = f.area AND s.stratum = f.stratum
))
GROUP BY code ORDER BY code;
