-- The estimated population at one age, in a year that has deaths and no count for its middle or both ends.
CREATE TABLE population_estimates (
    dataset VARCHAR NOT NULL,
    area VARCHAR NOT NULL,
    stratum VARCHAR NOT NULL,
    sex VARCHAR NOT NULL,
    year INTEGER,
    method VARCHAR NOT NULL, -- intercensal (cohorts between two censuses), census_moved (one census, to mid-year) or interpolated (age by age).
    age INTEGER NOT NULL, -- First age of the band.
    age_width INTEGER,
    population DOUBLE, -- People on 1 January; NULL unless the method is intercensal.
    exposure DOUBLE NOT NULL, -- Person-years lived in the year.
    relative_error DOUBLE NOT NULL -- The standard error of the year's exposure, as a share of it.
);
