-- One array of figures by age, which any number of series may share.
CREATE TABLE stored_figures (
    id BIGINT NOT NULL, -- The array's number.
    items DOUBLE[] NOT NULL -- Its figures.
);
