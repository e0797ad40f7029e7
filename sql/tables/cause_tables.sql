-- One cause of death at one age of one life table, and that table without the cause.
CREATE TABLE cause_tables (
    dataset VARCHAR NOT NULL,
    area VARCHAR NOT NULL,
    stratum VARCHAR NOT NULL,
    sex VARCHAR NOT NULL,
    year INTEGER,
    recipe VARCHAR NOT NULL,
    cause VARCHAR NOT NULL, -- The cause.
    age INTEGER NOT NULL, -- First age of the band.
    age_width INTEGER,
    share DOUBLE, -- The cause's share of the band's deaths.
    dx DOUBLE, -- The table's deaths from this cause within the band.
    will_die_of_it DOUBLE, -- Survivors to this age who will die of it.
    qx_without DOUBLE, -- Probability of dying within the band, with the cause removed.
    lx_without DOUBLE, -- Survivors with the cause removed.
    ex_without DOUBLE, -- Life expectancy with the cause removed.
    years_gained DOUBLE, -- The rise in life expectancy. Gains do not add up over causes.
    is_recommended BOOLEAN NOT NULL DEFAULT false -- Whether the recipe is the one to use.
);
