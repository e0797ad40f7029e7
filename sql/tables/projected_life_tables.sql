-- One age of the projected life table of a future year. Nothing here was observed.
CREATE TABLE projected_life_tables (
    dataset VARCHAR NOT NULL,
    area VARCHAR NOT NULL,
    stratum VARCHAR NOT NULL,
    sex VARCHAR NOT NULL,
    projected_year INTEGER NOT NULL, -- The future year.
    age INTEGER NOT NULL, -- Age in completed years.
    age_width INTEGER,
    mx DOUBLE, -- Central death rate.
    qx DOUBLE, -- Probability of dying within the band.
    ax DOUBLE, -- Years lived in the band by those who die in it.
    lx DOUBLE, -- Survivors to this age, of 100,000 at the first.
    dx DOUBLE, -- Deaths within the band.
    person_years DOUBLE, -- L: years lived within the band.
    person_years_above DOUBLE, -- T: years lived from this age on.
    ex DOUBLE, -- Projected life expectancy in years.
    mx_lower DOUBLE, -- Lower end of the prediction interval of mx.
    mx_upper DOUBLE, -- Its upper end.
    ex_lower DOUBLE, -- Lower end of the prediction interval of ex.
    ex_upper DOUBLE -- Its upper end.
);
