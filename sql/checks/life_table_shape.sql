-- A life table repeats or misses an age, loses people, or has an expectation that it cannot know.
WITH misshapen AS (
    SELECT id
    FROM stored_life_table_ages
    WHERE id IN (SELECT table_id FROM stored_life_tables)
    GROUP BY id
    HAVING coalesce(sum(age_width), 0) <> max(age + coalesce(age_width, 0)) - min(age)
        OR count(*) - count(age_width) > 1
        OR (max(qx) = 1 AND abs(sum(coalesce(dx, lx * qx)) - max(lx)) > 1e-6 * max(lx))
        OR (max(qx) < 1 AND count(ex) > 0)
)
SELECT dataset, area, stratum, sex, year, recipe
FROM stored_life_tables
GROUP BY dataset, area, stratum, sex, year, recipe
HAVING count(*) > 1 OR bool_or(table_id IN (FROM misshapen));
