-- One series of counts.
CREATE TABLE stored_counts (
    dataset VARCHAR NOT NULL,
    area VARCHAR NOT NULL,
    stratum VARCHAR NOT NULL,
    sex VARCHAR NOT NULL,
    year INTEGER,
    measure VARCHAR NOT NULL,
    date DATE,
    source_id VARCHAR NOT NULL,
    period_years INTEGER,
    layout VARCHAR NOT NULL, -- Its cells, in stored_layouts.
    figures DOUBLE[] NOT NULL -- The value of each cell.
);
