-- One life table whose expectation of life one run moved or removed.
CREATE TABLE revisions (
    dataset VARCHAR NOT NULL,
    area VARCHAR NOT NULL,
    stratum VARCHAR NOT NULL,
    sex VARCHAR NOT NULL,
    year INTEGER,
    recipe VARCHAR NOT NULL,
    run_id VARCHAR NOT NULL, -- The run that moved it.
    age INTEGER NOT NULL, -- The table's first age, to which the expectations refer.
    ex_before DOUBLE NOT NULL, -- Life expectancy before the run.
    ex_after DOUBLE, -- Life expectancy after it; NULL if the table went.
    change DOUBLE, -- After less before, in years.
    is_relevant BOOLEAN NOT NULL DEFAULT true -- False if the table stayed, and another recipe is now recommended.
);
