-- One age of one fit in law_fits.
CREATE TABLE law_values (
    dataset VARCHAR NOT NULL,
    area VARCHAR NOT NULL,
    stratum VARCHAR NOT NULL,
    sex VARCHAR NOT NULL,
    year INTEGER,
    law VARCHAR NOT NULL,
    age INTEGER NOT NULL, -- First age of the band.
    age_width INTEGER,
    observed DOUBLE, -- The observed central rate.
    fitted DOUBLE, -- The law's central rate.
    makeham_factor DOUBLE, -- For Perks's laws, the numerator A + B·c^y.
    correction_factor DOUBLE -- For Perks's laws, one over the denominator; fitted is the product of the two.
);
