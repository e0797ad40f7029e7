-- One age of a living birth cohort's table, from the first age observed, completed by the projection.
CREATE TABLE projected_cohort_tables (
    dataset VARCHAR NOT NULL,
    area VARCHAR NOT NULL,
    stratum VARCHAR NOT NULL,
    sex VARCHAR NOT NULL,
    cohort INTEGER NOT NULL, -- Year of birth.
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
    is_projected BOOLEAN NOT NULL -- Whether this age is lived after the last year fitted, wholly or in part.
);
