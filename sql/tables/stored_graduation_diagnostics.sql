-- The graduation_diagnostics of one graduation of one series.
CREATE TABLE stored_graduation_diagnostics (
    dataset VARCHAR NOT NULL,
    area VARCHAR NOT NULL,
    stratum VARCHAR NOT NULL,
    sex VARCHAR NOT NULL,
    year INTEGER,
    measure VARCHAR NOT NULL,
    date DATE,
    method VARCHAR NOT NULL, -- The graduation.
    diagnostics VARCHAR[] NOT NULL, -- Their names.
    statistics DOUBLE[] NOT NULL, -- Their values. Where one is NULL, the view has no row.
    p_values DOUBLE[] NOT NULL -- Their p-values.
);
