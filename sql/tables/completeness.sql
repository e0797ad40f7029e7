-- One estimate of the share of adult deaths that is registered, over a period that holds the year.
CREATE TABLE completeness (
    dataset VARCHAR NOT NULL,
    area VARCHAR NOT NULL,
    stratum VARCHAR NOT NULL,
    sex VARCHAR NOT NULL,
    year INTEGER,
    method VARCHAR NOT NULL, -- ggb, seg, ggb_seg or combined (their median, which assess uses); with one census, brass or preston_coale.
    period_from DOUBLE, -- The first census, as a decimal year.
    period_to DOUBLE, -- The second census, or the same again.
    age_from INTEGER, -- The first age used; NULL for combined.
    age_to INTEGER, -- The last age used.
    completeness DOUBLE NOT NULL, -- 1 if all are registered. It is relative to the censuses' own coverage.
    standard_error DOUBLE -- Of the combined estimate: from the methods' usual error, their spread and chance.
);
