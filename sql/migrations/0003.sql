-- Builds record their own counts apart from all that they read.
ALTER TABLE builds ADD COLUMN counts_fingerprint VARCHAR;
ALTER TABLE builds ADD COLUMN is_named BOOLEAN DEFAULT false;
UPDATE builds SET counts_fingerprint = inputs_fingerprint;

-- The recommendation was worked out in the view. It stands until the next run assesses the population.
CREATE TABLE assessments AS
SELECT DISTINCT dataset, area, stratum, sex, year,
    CASE WHEN reason LIKE '%use deheaped.' THEN 'deheaped' ELSE 'standard' END AS recipe, reason
FROM life_expectancy
WHERE reason IS NOT NULL;
