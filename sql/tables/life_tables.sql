-- One age of one life table.
CREATE TABLE life_tables (
    dataset VARCHAR NOT NULL,
    area VARCHAR NOT NULL,
    stratum VARCHAR NOT NULL,
    sex VARCHAR NOT NULL,
    year INTEGER,
    recipe VARCHAR NOT NULL, -- The named choice of graduation, rate type and old-age rule; or given, deaths_alone or historical.
    age INTEGER NOT NULL, -- First age of the band.
    age_width INTEGER,
    mx DOUBLE, -- Central death rate.
    qx DOUBLE, -- Probability of dying within the band.
    ax DOUBLE, -- Years lived in the band by those who die in it.
    lx DOUBLE, -- Survivors to this age, of 100,000 at the first.
    dx DOUBLE, -- Deaths within the band.
    person_years DOUBLE, -- L: years lived within the band.
    person_years_above DOUBLE, -- T: years lived from this age on; NULL in a partial table.
    ex DOUBLE, -- Life expectancy in years; NULL in a partial table.
    ex_se DOUBLE, -- Standard error of ex from the chance variation in deaths alone.
    from_law BOOLEAN NOT NULL, -- Whether mx comes from a fitted law or a model, and not from the counts alone.
    at_risk DOUBLE -- Person-years behind mx; NULL where there are none, as in a given table.
);
