-- One printed figure of one of bundled_tables, with its erratum applied.
CREATE TABLE bundled_figures (
    name VARCHAR NOT NULL, -- The table.
    row_number INTEGER NOT NULL, -- Its row, from 1.
    row_label VARCHAR NOT NULL, -- The row's first cell, most often an age.
    column_name VARCHAR NOT NULL, -- Its column.
    value DOUBLE NOT NULL, -- The figure.
    as_read DOUBLE -- What was first read, where an erratum corrects it.
);
