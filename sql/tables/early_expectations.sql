-- One expectation of life from an early source that comes with no table.
CREATE TABLE early_expectations (
    source VARCHAR NOT NULL, -- ulpian, macer, stockholm, monks or nuns.
    sex VARCHAR NOT NULL,
    age INTEGER NOT NULL, -- Exact age.
    ex DOUBLE -- Remaining years.
);
