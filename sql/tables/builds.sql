-- One step's results for one area and year, all sexes, and the run that made them.
CREATE TABLE builds (
    dataset VARCHAR NOT NULL,
    area VARCHAR NOT NULL,
    stratum VARCHAR NOT NULL,
    year INTEGER,
    step VARCHAR NOT NULL, -- exposure, heaping, graduation:NAME, recipe:NAME and so on.
    inputs_fingerprint VARCHAR NOT NULL, -- Hash of all that it read, in other years and areas too.
    settings_fingerprint VARCHAR NOT NULL, -- Hash of its settings and its version, and those of the steps it needs.
    pool_years INTEGER NOT NULL, -- The years it drew on, ending with its own.
    run_id VARCHAR NOT NULL, -- The run that built it.
    counts_fingerprint VARCHAR NOT NULL, -- Hash of the counts of its own area and year.
    is_named BOOLEAN NOT NULL -- Whether it was asked for by name, if it then builds more than by default.
);
