-- One parameter of a projection: a or b of an age band, or k of a year.
CREATE TABLE projection_parameters (
    dataset VARCHAR NOT NULL,
    area VARCHAR NOT NULL,
    stratum VARCHAR NOT NULL,
    sex VARCHAR NOT NULL,
    parameter VARCHAR NOT NULL, -- a, b or k. The b sum to 1 and the k to 0.
    age INTEGER, -- First age of the band, in which ages with few deaths are joined; NULL for k.
    age_width INTEGER,
    fitted_year INTEGER, -- The year of a k.
    value DOUBLE NOT NULL -- Its value.
);
