-- One historical table that ships with lifetab.
CREATE TABLE bundled_tables (
    name VARCHAR NOT NULL, -- The table.
    citation VARCHAR NOT NULL, -- Where it was printed.
    notes VARCHAR NOT NULL, -- How to read it.
    checksum VARCHAR NOT NULL -- SHA-256 of its transcription.
);
