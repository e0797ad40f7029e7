-- One part of one life table that was estimated and not counted.
CREATE VIEW estimates AS
WITH parts AS (SELECT * FROM findings WHERE e0_error IS NOT NULL),
recipes AS (
    SELECT dataset, area, stratum, year, step, step[8:] AS recipe FROM builds
    WHERE step LIKE 'recipe:%' AND step NOT IN ('recipe:given', 'recipe:deaths_alone')
)
SELECT
    p.dataset,
    p.area,
    p.stratum,
    p.sex,
    p.year,
    r.recipe,
    p.code,
    p.age, -- The first age concerned, if it is not the whole table.
    p.e0_error,
    p.message -- What was estimated, how and why.
FROM parts p
JOIN recipes r
    ON r.dataset = p.dataset AND r.area = p.area AND r.stratum = p.stratum AND r.year IS NOT DISTINCT FROM p.year
WHERE p.step IN (r.step, 'exposure');
