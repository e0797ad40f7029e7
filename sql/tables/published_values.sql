-- One figure of a life table, or of a survey of health, as a file gives it. The view published_tables sets them side by side.
CREATE TABLE published_values (
    dataset VARCHAR NOT NULL,
    area VARCHAR NOT NULL,
    stratum VARCHAR NOT NULL,
    sex VARCHAR NOT NULL,
    year INTEGER,
    measure VARCHAR NOT NULL, -- The column: mx, qx, ax, lx, dx, person_years, person_years_above or ex; or a survey's prevalence or sample_size.
    date DATE, -- Always NULL.
    age INTEGER NOT NULL, -- First age of the band.
    age_width INTEGER,
    value DOUBLE NOT NULL, -- The figure; rates are per person.
    source_id VARCHAR NOT NULL
);
