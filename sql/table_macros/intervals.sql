-- The columns of life_table_intervals at any confidence level, such as 0.9.
CREATE MACRO intervals(level) AS TABLE
WITH limits AS (
    SELECT *, age_width - ax AS years_lost,
        byar_limit(mx * at_risk, -z) / at_risk AS low,
        byar_limit(mx * at_risk + 1, z) / at_risk AS high
    FROM life_tables, (SELECT z_of(level::DOUBLE) AS z)
)
SELECT dataset, area, stratum, sex, year, recipe, age, age_width, qx,
    age_width / (1 + years_lost * mx) * sqrt(mx * (1 - qx) / at_risk) AS qx_se,
    age_width * low / (1 + years_lost * low) AS qx_lower,
    CASE WHEN ax * high >= 1 AND age_width > 0 THEN 1 ELSE age_width * high / (1 + years_lost * high) END AS qx_upper,
    ex, ex_se, ex - z * ex_se AS ex_lower, ex + z * ex_se AS ex_upper
FROM limits;
