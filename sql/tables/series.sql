-- One current series of counts or column of a given table, and the file it comes from.
CREATE TABLE series (
    dataset VARCHAR NOT NULL,
    area VARCHAR NOT NULL,
    stratum VARCHAR NOT NULL,
    sex VARCHAR NOT NULL,
    year INTEGER,
    measure VARCHAR NOT NULL,
    date DATE,
    source_id VARCHAR NOT NULL,
    cells INTEGER NOT NULL, -- Its number of rows in counts or published_values.
    total DOUBLE NOT NULL, -- Their sum.
    period_years INTEGER -- As in counts.
);
