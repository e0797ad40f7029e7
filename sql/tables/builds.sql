-- One step's results for one area and year, all sexes, and the run that made them.
CREATE TABLE builds (
    dataset VARCHAR NOT NULL,
    area VARCHAR NOT NULL,
    stratum VARCHAR NOT NULL,
    year INTEGER,
    step VARCHAR NOT NULL, -- exposure, heaping, graduation:NAME, recipe:NAME and so on.
    inputs_fingerprint VARCHAR NOT NULL, -- Hash of the counts it drew on.
    settings_fingerprint VARCHAR NOT NULL, -- Hash of its settings and the methods' version.
    pool_years INTEGER NOT NULL, -- The years it drew on, ending with its own.
    run_id VARCHAR NOT NULL -- The run that built it.
);
