-- One finding, unless it is about a recipe or a graduation that the population's recommended table does not use.
CREATE VIEW relevant_findings AS
SELECT f.*
FROM findings f
LEFT JOIN recommendations r
    ON r.dataset = f.dataset AND r.area = f.area AND r.stratum = f.stratum AND r.sex = f.sex
    AND r.year IS NOT DISTINCT FROM f.year
WHERE CASE
    WHEN split_part(step, ':', 1) = 'graduation' THEN step[12:] = graduation_of(r.recipe)
    -- Where no recipe gave a table, their findings say why.
    WHEN split_part(step, ':', 1) IN ('recipe', 'causes', 'vitality')
        THEN r.recipe IS NULL OR step[strpos(step, ':') + 1:] = r.recipe
    ELSE true
END;
