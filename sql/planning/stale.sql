-- Decides, for steps of one reach, where they are stale: where anything in their scope differs from
-- what they were built from.
INSERT INTO planned
WITH read AS (
    SELECT *, md5_number(concat(counts_fingerprint, area, year, digest)) AS own
    FROM units
    LEFT JOIN (SELECT unit, sum(digest) AS digest FROM handed WHERE list_contains($handed, step) GROUP BY unit)
        USING (unit)
    WHERE (unit = 0) = $reads_no_counts
),
in_scope AS (
    SELECT unit, counts_fingerprint, is_forced,
        hex(bit_xor(own) OVER ({window})) AS inputs_fingerprint, ({applies}) AS applies
    FROM read
)
SELECT unit, step, u.inputs_fingerprint, w.is_named,
    CASE
        WHEN b.counts_fingerprint IS NULL THEN 'new'
        WHEN b.counts_fingerprint <> u.counts_fingerprint THEN 'counts changed'
        WHEN b.settings_fingerprint <> s.settings_fingerprint THEN 'settings or method changed'
        WHEN b.inputs_fingerprint <> u.inputs_fingerprint THEN 'other years or areas changed'
        WHEN is_forced OR (w.is_named AND NOT b.is_named) THEN 'asked for'
    END
FROM wanted w
JOIN steps s USING (step)
JOIN in_scope u USING (unit)
LEFT JOIN (FROM built WHERE list_contains($steps, step)) b USING (unit, step)
WHERE list_contains($steps, step) AND applies;
