-- One coefficient of one of Saura's functions, a polynomial in t = age - age_from.
CREATE TABLE saura_coefficients (
    dataset VARCHAR NOT NULL,
    area VARCHAR NOT NULL,
    stratum VARCHAR NOT NULL,
    sex VARCHAR NOT NULL,
    year INTEGER,
    function_name VARCHAR NOT NULL, -- population, deaths, exposure, rate_numerator, rate_denominator or rate_series.
    date DATE,
    age_from INTEGER NOT NULL, -- Exact age at which this piece starts.
    age_below INTEGER NOT NULL, -- Exact age at which it ends.
    power INTEGER NOT NULL, -- Power of t.
    coefficient DOUBLE, -- Its coefficient.
    radius DOUBLE -- For rate_series, the t beyond which it diverges.
);
