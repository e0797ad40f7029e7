-- The headline figures of one population, from the table to use.
CREATE VIEW recommended_life_expectancy AS
SELECT
    e.dataset,
    e.area,
    e.stratum,
    e.sex,
    e.year,
    e.recipe,
    e0, -- Life expectancy at birth.
    e0_se, -- Its standard error, from chance variation in deaths alone.
    e0_lower, -- Lower end of its 95% interval, for chance and for the parts that were estimated.
    e0_upper, -- Upper end of that interval.
    e65, -- Life expectancy at 65.
    q0, -- Probability of dying before age 1.
    r.quality,
    r.reason
FROM life_expectancy e
JOIN recommendations r
    ON r.dataset = e.dataset AND r.area = e.area AND r.stratum = e.stratum AND r.sex = e.sex
    AND r.year IS NOT DISTINCT FROM e.year AND r.recipe = e.recipe
ORDER BY e.dataset, e.area, e.stratum, e.year, e.sex;
