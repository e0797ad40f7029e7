-- One warning, fallback or refusal. The key is NULL where it concerns a whole file.
CREATE TABLE findings (
    dataset VARCHAR,
    area VARCHAR,
    stratum VARCHAR,
    sex VARCHAR,
    year INTEGER,
    severity VARCHAR NOT NULL, -- info, warning or error.
    code VARCHAR NOT NULL, -- A stable name for the kind of finding.
    age INTEGER, -- The first age concerned, if any.
    message VARCHAR NOT NULL, -- What happened, and what to do.
    step VARCHAR NOT NULL, -- What was being built: sources, exposure, heaping, graduation:NAME, recipe:NAME and so on.
    source_id VARCHAR,
    measure VARCHAR, -- The series concerned, if it is one alone.
    e0_error DOUBLE, -- If it tells of an estimate: the standard error which that adds to e0, in years.
    is_relevant BOOLEAN NOT NULL DEFAULT true -- False if it is about a recipe or a graduation that the recommended table does not use.
);
