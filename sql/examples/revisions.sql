-- Which recommended life expectancies did later data move the most?
SELECT run_id, dataset, area, stratum, sex, year, recipe,
    round(ex_before, 3) AS before, round(ex_after, 3) AS after, round(change, 3) AS change
FROM revisions t
ANTI JOIN recommendations r
    ON r.dataset = t.dataset AND r.area = t.area AND r.stratum = t.stratum AND r.sex = t.sex
    AND r.year IS NOT DISTINCT FROM t.year AND r.recipe <> t.recipe AND t.ex_after IS NOT NULL
-- A table that went has no change, and comes first.
ORDER BY abs(change) DESC NULLS FIRST, run_id DESC
LIMIT 50;
