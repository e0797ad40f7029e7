-- One life table's rows of vitality, and the arrays that hold their columns.
CREATE TABLE stored_vitality (
    dataset VARCHAR NOT NULL,
    area VARCHAR NOT NULL,
    stratum VARCHAR NOT NULL,
    sex VARCHAR NOT NULL,
    year INTEGER,
    recipe VARCHAR NOT NULL,
    age_id BIGINT NOT NULL, -- In stored_integers. Where the age is NULL, the view has no row.
    probable_life_id BIGINT NOT NULL, -- In stored_figures.
    force_of_mortality_id BIGINT NOT NULL -- In stored_figures.
);
