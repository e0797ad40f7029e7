-- One of Saura's symptoms, or one of the actuary's tests, of one graduation of one series.
CREATE TABLE graduation_diagnostics (
    dataset VARCHAR NOT NULL,
    area VARCHAR NOT NULL,
    stratum VARCHAR NOT NULL,
    sex VARCHAR NOT NULL,
    year INTEGER,
    measure VARCHAR NOT NULL,
    date DATE,
    method VARCHAR NOT NULL, -- The graduation.
    diagnostic VARCHAR NOT NULL, -- ripple, saura_ripple, ten_year_wave (all per thousand), rising_ages, moved_people, smoothness, or a test's name.
    value DOUBLE NOT NULL, -- The statistic.
    p_value DOUBLE -- For a test of adherence; a small one speaks against the graduation.
);
