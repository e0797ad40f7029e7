-- One parameter of one fit in law_fits.
CREATE TABLE law_parameters (
    dataset VARCHAR NOT NULL,
    area VARCHAR NOT NULL,
    stratum VARCHAR NOT NULL,
    sex VARCHAR NOT NULL,
    year INTEGER,
    law VARCHAR NOT NULL,
    origin DOUBLE NOT NULL,
    quantity VARCHAR NOT NULL,
    parameter VARCHAR NOT NULL, -- Its name in the formula.
    value DOUBLE, -- The estimate.
    standard_error DOUBLE -- NULL where it has none, as on a bound.
);
