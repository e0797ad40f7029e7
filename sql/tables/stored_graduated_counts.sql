-- One series of graduated_counts, and the arrays that hold its columns.
CREATE TABLE stored_graduated_counts (
    dataset VARCHAR NOT NULL,
    area VARCHAR NOT NULL,
    stratum VARCHAR NOT NULL,
    sex VARCHAR NOT NULL,
    year INTEGER,
    measure VARCHAR NOT NULL,
    date DATE,
    method VARCHAR NOT NULL, -- The graduation.
    age_id BIGINT NOT NULL, -- In stored_integers.
    age_width_id BIGINT NOT NULL, -- In stored_integers.
    observed_id BIGINT NOT NULL, -- In stored_figures.
    graduated_id BIGINT NOT NULL, -- In stored_figures.
    graduated_se_id BIGINT NOT NULL -- In stored_figures.
);
