-- Lambert's measures at one exact age of one life table.
CREATE TABLE vitality (
    dataset VARCHAR NOT NULL,
    area VARCHAR NOT NULL,
    stratum VARCHAR NOT NULL,
    sex VARCHAR NOT NULL,
    year INTEGER,
    recipe VARCHAR NOT NULL,
    age INTEGER NOT NULL, -- Exact age.
    probable_life DOUBLE, -- Years until half of those alive have died.
    force_of_mortality DOUBLE, -- The hazard per year; NULL at birth.
    force_of_vitality DOUBLE -- Its reciprocal, in years.
);
