-- One life table's expectation of life at birth and at 65.
CREATE VIEW life_expectancy AS
SELECT
    dataset,
    area,
    stratum,
    sex,
    year,
    recipe,
    max(ex) FILTER (WHERE age = 0) AS e0, -- Life expectancy at birth.
    max(ex_se) FILTER (WHERE age = 0) AS e0_se, -- Its standard error.
    max(ex) FILTER (WHERE age = 65) AS e65, -- Life expectancy at 65.
    max(qx) FILTER (WHERE age = 0 AND age_width = 1) AS q0 -- Probability of dying before age 1.
FROM life_tables
GROUP BY dataset, area, stratum, sex, year, recipe
HAVING count(ex) > 0;
