-- One graduation of one series, ranked: by tests failed if clean, by ripple if a heaped population; then by smoothness.
CREATE VIEW graduation_ranking AS
WITH scores AS (
    SELECT dataset, area, stratum, sex, year, measure, date, method,
        max(value) FILTER (WHERE diagnostic = 'ripple') AS ripple,
        max(value) FILTER (WHERE diagnostic = 'smoothness') AS smoothness,
        count(*) FILTER (WHERE p_value < 0.05) AS tests_failed
    FROM graduation_diagnostics
    GROUP BY dataset, area, stratum, sex, year, measure, date, method
),
judged AS (
    SELECT s.*, EXISTS (
        SELECT 1 FROM findings f
        WHERE f.code = 'age_heaping' AND f.measure = s.measure
            AND f.dataset = s.dataset AND f.area = s.area AND f.stratum = s.stratum AND f.sex = s.sex
            AND f.year IS NOT DISTINCT FROM s.year
    ) AS is_heaped
    FROM scores s
)
SELECT
    dataset,
    area,
    stratum,
    sex,
    year,
    measure,
    date,
    method, -- The graduation.
    is_heaped, -- Whether the series has an age_heaping finding; adherence to heaped counts is no merit.
    ripple, -- The ten-year wave left, per thousand.
    smoothness, -- Third differences, per thousand.
    tests_failed, -- Tests of adherence with p below 0.05.
    rank() OVER ranked AS rank -- 1 is best.
FROM judged
WINDOW ranked AS (
    PARTITION BY dataset, area, stratum, sex, year, measure, date
    ORDER BY CASE WHEN NOT is_heaped THEN tests_failed WHEN measure = 'population' THEN ripple END NULLS LAST,
        smoothness NULLS LAST
);
