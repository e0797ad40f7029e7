-- One graduation of one series, ranked: first the one to use, if any; then by tests failed if clean, by ripple if a heaped population; then by smoothness.
CREATE VIEW graduation_ranking AS
WITH scores AS (
    SELECT dataset, area, stratum, sex, year, measure, date, method,
        statistics[nullif(list_position(diagnostics, 'ripple'), 0)] AS ripple,
        statistics[nullif(list_position(diagnostics, 'smoothness'), 0)] AS smoothness,
        len([p FOR p IN p_values IF p < 0.05]) AS tests_failed
    FROM stored_graduation_diagnostics
),
heaped AS (SELECT DISTINCT dataset, area, stratum, sex, year, measure FROM findings WHERE code = 'age_heaping'),
judged AS (
    SELECT s.*, h.measure IS NOT NULL AS is_heaped,
        method = 'deheap' AND (h.measure IS NOT NULL OR a.recipe IS NOT NULL) AS recommended
    FROM scores s
    LEFT JOIN heaped h
        ON h.dataset = s.dataset AND h.area = s.area AND h.stratum = s.stratum AND h.sex = s.sex
        AND h.year IS NOT DISTINCT FROM s.year AND h.measure = s.measure
    LEFT JOIN (FROM assessments WHERE recipe = 'deheaped') a
        ON a.dataset = s.dataset AND a.area = s.area AND a.stratum = s.stratum AND a.sex = s.sex
        AND a.year IS NOT DISTINCT FROM s.year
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
    rank() OVER ranked AS rank, -- 1 is best.
    recommended -- Whether it is the one to use, as the age_heaping finding and the assessment say. If none is, use the counts as reported.
FROM judged
WINDOW ranked AS (
    PARTITION BY dataset, area, stratum, sex, year, measure, date
    ORDER BY recommended DESC,
        CASE WHEN NOT is_heaped THEN tests_failed WHEN measure = 'population' THEN ripple END NULLS LAST,
        smoothness NULLS LAST
);
