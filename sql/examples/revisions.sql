-- Which recommended life expectancies did later data move the most?
SELECT run_id, dataset, area, stratum, sex, year, recipe,
    round(ex_before, 3) AS before, round(ex_after, 3) AS after, round(change, 3) AS change
FROM revisions
WHERE is_relevant
-- A table that went has no change, and comes first.
ORDER BY abs(change) DESC NULLS FIRST, run_id DESC
LIMIT 50;
