-- One age of one birth cohort, from true Lexis triangles. `year` is the one in which it reaches that age.
CREATE TABLE cohort_rates (
    dataset VARCHAR NOT NULL,
    area VARCHAR NOT NULL,
    stratum VARCHAR NOT NULL,
    sex VARCHAR NOT NULL,
    year INTEGER,
    cohort INTEGER NOT NULL, -- Year of birth.
    age INTEGER NOT NULL, -- Age in completed years.
    deaths DOUBLE NOT NULL, -- The cohort's deaths at this age, over two calendar years.
    exposure DOUBLE NOT NULL, -- Its person-years at this age.
    mx DOUBLE, -- Central death rate.
    qx DOUBLE NOT NULL, -- Probability of dying at this age: the rate of type I.
    ax DOUBLE NOT NULL -- Years lived at this age by those who die at it.
);
