-- One index of digit preference of one series.
CREATE TABLE heaping_indices (
    dataset VARCHAR NOT NULL,
    area VARCHAR NOT NULL,
    stratum VARCHAR NOT NULL,
    sex VARCHAR NOT NULL,
    year INTEGER,
    measure VARCHAR NOT NULL,
    date DATE,
    index_name VARCHAR NOT NULL, -- Such as whipple (100 is none), myers (0 is none), saura_rise, saura_fall.
    age_from INTEGER NOT NULL, -- First age used.
    age_to INTEGER NOT NULL, -- Last age used.
    value DOUBLE NOT NULL, -- The index.
    quality VARCHAR -- The United Nations' band, for whipple and un_age_sex.
);
