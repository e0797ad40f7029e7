-- What follows from other tables, but is asked for too often to be worked out in every query.
CREATE TEMP TABLE recommended AS SELECT dataset, area, stratum, sex, year, recipe FROM recommendations;

UPDATE findings SET is_relevant = NOT is_relevant WHERE rowid IN (
    SELECT t.rowid
    FROM findings t LEFT JOIN recommended r ON {same_population}
    WHERE is_relevant <> CASE
        WHEN starts_with(step, 'graduation:') THEN step[12:] IS NOT DISTINCT FROM graduation_of(r.recipe)
        -- Where no recipe gave a table, their findings say why.
        WHEN split_part(step, ':', 1) IN ('recipe', 'causes', 'vitality')
            THEN r.recipe IS NULL OR step[strpos(step, ':') + 1:] = r.recipe
        ELSE true
    END
);

UPDATE revisions SET is_relevant = NOT is_relevant WHERE rowid IN (
    SELECT t.rowid
    FROM revisions t LEFT JOIN recommended r ON {same_population}
    WHERE is_relevant <> (ex_after IS NULL OR r.recipe IS NULL OR r.recipe = t.recipe)
);

UPDATE cause_tables SET is_recommended = NOT is_recommended WHERE rowid IN (
    SELECT t.rowid
    FROM cause_tables t LEFT JOIN recommended r ON {same_population}
    WHERE is_recommended <> (r.recipe IS NOT DISTINCT FROM t.recipe)
);

DELETE FROM expectations_compared;
INSERT INTO expectations_compared
SELECT source, sex, age, ex FROM early_expectations
UNION ALL
SELECT area, sex, age, ex FROM life_tables WHERE recipe = 'historical' AND ex IS NOT NULL;
