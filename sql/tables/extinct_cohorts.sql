-- The population at one old age, rebuilt from its cohort's later deaths and by survivor ratios.
CREATE TABLE extinct_cohorts (
    dataset VARCHAR NOT NULL,
    area VARCHAR NOT NULL,
    stratum VARCHAR NOT NULL,
    sex VARCHAR NOT NULL,
    year INTEGER,
    age INTEGER NOT NULL, -- First age of the band.
    age_width INTEGER,
    population DOUBLE NOT NULL, -- People on 1 January.
    exposure DOUBLE NOT NULL -- Person-years lived in the year.
);
