-- Builds record the years they pool, findings their measure, and cause tables each cause's share.
ALTER TABLE builds ADD COLUMN pool_years INTEGER DEFAULT 1;

ALTER TABLE findings ADD COLUMN measure VARCHAR;
UPDATE findings SET measure = regexp_extract(message, 'in the (\w+):', 1) WHERE code = 'age_heaping';

CREATE OR REPLACE TABLE cause_tables AS
SELECT *, dx / nullif(sum(dx) OVER (PARTITION BY dataset, area, stratum, sex, year, recipe, age), 0) AS share
FROM cause_tables;
