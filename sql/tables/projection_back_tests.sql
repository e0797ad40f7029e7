-- Life expectancy at one age in one of the last ten years, as observed and as projected from the years before those.
CREATE TABLE projection_back_tests (
    dataset VARCHAR NOT NULL,
    area VARCHAR NOT NULL,
    stratum VARCHAR NOT NULL,
    sex VARCHAR NOT NULL,
    tested_year INTEGER NOT NULL, -- The year held out.
    age INTEGER NOT NULL, -- First age of the band.
    observed_ex DOUBLE, -- From that year's rates, on the projection's bands.
    ex DOUBLE, -- As projected.
    ex_lower DOUBLE, -- Lower end of the prediction interval of ex.
    ex_upper DOUBLE -- Its upper end.
);
