-- One kind of warning of what the $run built, with an example. Of recipes and graduations, only those behind a recommended table or among the $steps asked for.
WITH heeded AS (FROM findings WHERE severity = 'warning' AND (is_relevant OR list_contains($steps, step)))
SELECT code, count(*) AS findings,
    min(concat_ws(': ', nullif(concat_ws(', ', area, nullif(stratum, 'total'), sex, year), ''), message)) AS example
FROM heeded f
WHERE EXISTS (
    FROM builds b
    WHERE b.run_id = $run AND b.step = f.step AND b.dataset = f.dataset AND b.area = f.area AND b.stratum = f.stratum
        AND b.year IS NOT DISTINCT FROM f.year
) OR (
    step = 'sources' AND code IN ('no_population', 'superseded', 'series_left_behind', 'births_unused')
    AND NOT EXISTS (
        FROM builds b
        WHERE b.step = 'recipe:deaths_alone' AND b.dataset = f.dataset AND b.area = f.area AND b.stratum = f.stratum
            AND b.year IS NOT DISTINCT FROM f.year
    )
)
GROUP BY code ORDER BY code;
