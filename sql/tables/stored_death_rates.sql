-- One series of death_rates, and the arrays that hold its columns.
CREATE TABLE stored_death_rates (
    dataset VARCHAR NOT NULL,
    area VARCHAR NOT NULL,
    stratum VARCHAR NOT NULL,
    sex VARCHAR NOT NULL,
    year INTEGER,
    method VARCHAR NOT NULL, -- As in death_rates.
    rate_type VARCHAR NOT NULL,
    age_id BIGINT NOT NULL, -- In stored_integers. Where the age is NULL, the view has no row.
    age_width_id BIGINT NOT NULL, -- In stored_integers.
    deaths_id BIGINT NOT NULL, -- In stored_figures.
    at_risk_id BIGINT NOT NULL, -- In stored_figures.
    from_triangles_id BIGINT NOT NULL -- In stored_integers.
);
