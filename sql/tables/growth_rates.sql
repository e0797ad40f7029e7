-- The growth of the population from one old age up, with which a year's table can be closed there.
CREATE TABLE growth_rates (
    dataset VARCHAR NOT NULL,
    area VARCHAR NOT NULL,
    stratum VARCHAR NOT NULL,
    sex VARCHAR NOT NULL,
    year INTEGER,
    age INTEGER NOT NULL, -- The group is everyone of this age or over.
    period_from DOUBLE NOT NULL, -- The earlier count, as a decimal year.
    period_to DOUBLE NOT NULL, -- The later count.
    growth DOUBLE NOT NULL -- Yearly rate, compounded continuously.
);
