-- One early source's expectation of life at one age, whether it gives a table or expectations alone.
CREATE TABLE expectations_compared (
    source VARCHAR NOT NULL, -- The author or the place.
    sex VARCHAR NOT NULL,
    age INTEGER NOT NULL, -- Exact age.
    ex DOUBLE -- Life expectancy in years.
);
