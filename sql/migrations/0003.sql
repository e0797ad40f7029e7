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

-- The bulky tables become views. Their rows move as they are; sharing begins when they are next built.
CREATE SEQUENCE ids;

CREATE TABLE stored_life_tables AS
SELECT *, nextval('ids') AS table_id FROM (SELECT DISTINCT dataset, area, stratum, sex, year, recipe FROM life_tables);
CREATE TABLE stored_life_table_ages AS
SELECT table_id AS id, t.* EXCLUDE (dataset, area, stratum, sex, year, recipe)
FROM life_tables t
JOIN stored_life_tables n
    ON n.dataset = t.dataset AND n.area = t.area AND n.stratum = t.stratum AND n.sex = t.sex
    AND n.year IS NOT DISTINCT FROM t.year AND n.recipe = t.recipe
ORDER BY id, age;

CREATE TABLE stored_graduation_diagnostics AS
SELECT dataset, area, stratum, sex, year, measure, date, method,
    list(diagnostic) AS diagnostics, list(value) AS statistics, list(p_value) AS p_values
FROM graduation_diagnostics
GROUP BY ALL;

CREATE TABLE stored_counts AS
SELECT * EXCLUDE (cells), [c.value FOR c IN cells] AS figures,
    [c.age FOR c IN cells] AS ages, [c.age_width FOR c IN cells] AS age_widths,
    [c.triangle FOR c IN cells] AS triangles, [c.cause FOR c IN cells] AS causes,
    md5((ages, age_widths, triangles, causes)::VARCHAR) AS layout
FROM (
    SELECT dataset, area, stratum, sex, year, measure, date, source_id,
        list_sort(list(struct_pack(place := rowid, age, age_width, triangle, cause, value))) AS cells
    FROM counts GROUP BY ALL
);
CREATE TABLE stored_layouts AS SELECT DISTINCT layout, ages, age_widths, triangles, causes FROM stored_counts;
CREATE OR REPLACE TABLE stored_counts AS SELECT * EXCLUDE (ages, age_widths, triangles, causes) FROM stored_counts;

CREATE TABLE stored_figures (id BIGINT, items DOUBLE[]);
CREATE TABLE stored_integers (id BIGINT, items INTEGER[]);

CREATE TABLE stored_death_rates AS
SELECT *,
    nextval('ids') AS age_id, nextval('ids') AS age_width_id, nextval('ids') AS from_triangles_id,
    nextval('ids') AS deaths_id, nextval('ids') AS at_risk_id
FROM (
    SELECT dataset, area, stratum, sex, year, method, rate_type,
        list_sort(list(struct_pack(age, age_width, from_triangles, deaths, at_risk))) AS ages
    FROM death_rates GROUP BY ALL
);
INSERT INTO stored_integers SELECT age_id, [a.age FOR a IN ages] FROM stored_death_rates;
INSERT INTO stored_integers SELECT age_width_id, [a.age_width FOR a IN ages] FROM stored_death_rates;
INSERT INTO stored_integers SELECT from_triangles_id, [a.from_triangles FOR a IN ages] FROM stored_death_rates;
INSERT INTO stored_figures SELECT deaths_id, [a.deaths FOR a IN ages] FROM stored_death_rates;
INSERT INTO stored_figures SELECT at_risk_id, [a.at_risk FOR a IN ages] FROM stored_death_rates;
ALTER TABLE stored_death_rates DROP ages;

CREATE TABLE stored_graduated_counts AS
SELECT *,
    nextval('ids') AS age_id, nextval('ids') AS age_width_id,
    nextval('ids') AS observed_id, nextval('ids') AS graduated_id, nextval('ids') AS graduated_se_id
FROM (
    SELECT dataset, area, stratum, sex, year, measure, date, method,
        list_sort(list(struct_pack(age, age_width, observed, graduated, graduated_se))) AS ages
    FROM graduated_counts GROUP BY ALL
);
INSERT INTO stored_integers SELECT age_id, [a.age FOR a IN ages] FROM stored_graduated_counts;
INSERT INTO stored_integers SELECT age_width_id, [a.age_width FOR a IN ages] FROM stored_graduated_counts;
INSERT INTO stored_figures SELECT observed_id, [a.observed FOR a IN ages] FROM stored_graduated_counts;
INSERT INTO stored_figures SELECT graduated_id, [a.graduated FOR a IN ages] FROM stored_graduated_counts;
INSERT INTO stored_figures SELECT graduated_se_id, [a.graduated_se FOR a IN ages] FROM stored_graduated_counts;
ALTER TABLE stored_graduated_counts DROP ages;

CREATE TABLE stored_vitality AS
SELECT *,
    nextval('ids') AS age_id,
    nextval('ids') AS probable_life_id, nextval('ids') AS force_of_mortality_id
FROM (
    SELECT dataset, area, stratum, sex, year, recipe,
        list_sort(list(struct_pack(age, probable_life, force_of_mortality))) AS ages
    FROM vitality GROUP BY ALL
);
INSERT INTO stored_integers SELECT age_id, [a.age FOR a IN ages] FROM stored_vitality;
INSERT INTO stored_figures SELECT probable_life_id, [a.probable_life FOR a IN ages] FROM stored_vitality;
INSERT INTO stored_figures SELECT force_of_mortality_id, [a.force_of_mortality FOR a IN ages] FROM stored_vitality;
ALTER TABLE stored_vitality DROP ages;

DROP TABLE counts;
DROP TABLE life_tables;
DROP TABLE graduation_diagnostics;
DROP TABLE death_rates;
DROP TABLE graduated_counts;
DROP TABLE vitality;
