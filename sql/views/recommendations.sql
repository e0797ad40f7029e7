-- The recipe to use for one population: that of its assessment or, without one, the plainest that was built.
CREATE VIEW recommendations AS
WITH unassessed AS (
    SELECT dataset, area, stratum, sex, year,
        arg_min(recipe, CASE recipe WHEN 'standard' THEN '1' WHEN 'given' THEN '2' WHEN 'deaths_alone' THEN '4' ELSE '3' END || recipe) AS recipe
    FROM stored_life_tables t
    WHERE NOT EXISTS (
        SELECT 1 FROM assessments a
        WHERE a.recipe IS NOT NULL AND a.dataset = t.dataset AND a.area = t.area AND a.stratum = t.stratum
            AND a.sex = t.sex AND a.year IS NOT DISTINCT FROM t.year
    )
    GROUP BY dataset, area, stratum, sex, year
)
SELECT
    dataset,
    area,
    stratum,
    sex,
    year,
    recipe, -- The recipe to use.
    quality, -- good, fair or poor; NULL if the table was not assessed.
    reason -- Why.
FROM assessments
WHERE recipe IS NOT NULL
UNION ALL
SELECT dataset, area, stratum, sex, year, recipe, NULL,
    CASE
        WHEN recipe IN ('given', 'historical') THEN 'The table is as it was published, and is not assessed.'
        WHEN recipe = 'deaths_alone' THEN 'The table rests on deaths alone, and holds only for a stationary population.'
        ELSE 'Not assessed: defects are looked for in a run without --recipe, in the years that have a population.'
    END
FROM unassessed;
