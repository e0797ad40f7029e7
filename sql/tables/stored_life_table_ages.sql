-- One age of one distinct life table.
CREATE TABLE stored_life_table_ages (
    id BIGINT NOT NULL, -- The table's number.
    age INTEGER NOT NULL, -- First age of the band.
    age_width INTEGER,
    mx DOUBLE,
    qx DOUBLE,
    ax DOUBLE,
    lx DOUBLE,
    dx DOUBLE, -- NULL where it follows from lx and qx.
    person_years DOUBLE, -- NULL where it follows from lx, qx and ax.
    person_years_above DOUBLE, -- NULL where it follows from lx and ex.
    ex DOUBLE,
    ex_se DOUBLE,
    from_law BOOLEAN NOT NULL,
    at_risk DOUBLE -- Person-years behind mx.
);
