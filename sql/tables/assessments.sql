-- The judgement on one population that has deaths and people.
CREATE TABLE assessments (
    dataset VARCHAR NOT NULL,
    area VARCHAR NOT NULL,
    stratum VARCHAR NOT NULL,
    sex VARCHAR NOT NULL,
    year INTEGER,
    recipe VARCHAR, -- The recipe to use; NULL if none gives a table.
    quality VARCHAR, -- good: no defect was found. fair: one was found and treated. poor: e0 may be over a year off.
    reason VARCHAR NOT NULL, -- Why, in one sentence.
    e0_if_adjusted DOUBLE -- Where deaths are clearly missing: life expectancy by the recipe adjusted.
);
