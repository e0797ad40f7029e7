-- One of Saura's symptoms, or one of the actuary's tests, of one graduation of one series.
CREATE VIEW graduation_diagnostics AS
WITH one_by_one AS (
    SELECT *, unnest(diagnostics) AS diagnostic, unnest(statistics) AS value, unnest(p_values) AS p_value
    FROM stored_graduation_diagnostics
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
    diagnostic, -- ripple, saura_ripple, ten_year_wave (all per thousand), rising_ages, moved_people, smoothness, or a test's name.
    value, -- The statistic.
    p_value -- For a test of adherence; a small one speaks against the graduation.
FROM one_by_one
WHERE value IS NOT NULL;
