-- One life table, and where its ages are. Recipes that come out the same share them.
CREATE TABLE stored_life_tables (
    dataset VARCHAR NOT NULL,
    area VARCHAR NOT NULL,
    stratum VARCHAR NOT NULL,
    sex VARCHAR NOT NULL,
    year INTEGER,
    recipe VARCHAR NOT NULL,
    table_id BIGINT NOT NULL -- In stored_life_table_ages.
);
