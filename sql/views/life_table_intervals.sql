-- The 95% intervals at one age of one life table, for chance variation in deaths alone.
CREATE VIEW life_table_intervals AS
WITH counted AS (
    SELECT *, mx * at_risk AS deaths, age_width - ax AS years_lost FROM life_tables
),
-- Byar's approximation to the exact limits of a Poisson count.
limits AS (
    SELECT *,
        deaths * pow(greatest(1 - 1 / (9 * deaths) - 1.959964 / (3 * sqrt(deaths)), 0), 3) / at_risk AS low,
        (deaths + 1) * pow(1 - 1 / (9 * (deaths + 1)) + 1.959964 / (3 * sqrt(deaths + 1)), 3) / at_risk AS high
    FROM counted
)
SELECT
    dataset,
    area,
    stratum,
    sex,
    year,
    recipe,
    age, -- First age of the band.
    age_width,
    qx,
    age_width / (1 + years_lost * mx) * sqrt(mx * (1 - qx) / at_risk) AS qx_se, -- Chiang's standard error; NULL in the open group and where nobody was exposed.
    age_width * low / (1 + years_lost * low) AS qx_lower, -- Lower end of the interval of qx.
    CASE WHEN ax * high >= 1 AND age_width > 0 THEN 1 ELSE age_width * high / (1 + years_lost * high) END AS qx_upper, -- Its upper end, above 0 even with no deaths.
    ex, -- Life expectancy in years; NULL in a partial table.
    ex_se,
    ex - 1.959964 * ex_se AS ex_lower, -- Lower end of the interval of ex.
    ex + 1.959964 * ex_se AS ex_upper -- Its upper end.
FROM limits;
