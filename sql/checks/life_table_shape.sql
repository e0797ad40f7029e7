-- A life table repeats or misses an age, loses people, or has an expectation that it cannot know.
SELECT dataset, area, stratum, sex, year, recipe
FROM life_tables
GROUP BY dataset, area, stratum, sex, year, recipe
HAVING coalesce(sum(age_width), 0) <> max(age + coalesce(age_width, 0)) - min(age)
    OR count(*) - count(age_width) > 1
    OR (max(qx) = 1 AND abs(sum(dx) - max(lx)) > 1e-6 * max(lx))
    OR (max(qx) < 1 AND count(ex) > 0);
