-- One age of one series by one graduation.
CREATE TABLE graduated_counts (
    dataset VARCHAR NOT NULL,
    area VARCHAR NOT NULL,
    stratum VARCHAR NOT NULL,
    sex VARCHAR NOT NULL,
    year INTEGER,
    measure VARCHAR NOT NULL,
    date DATE,
    method VARCHAR NOT NULL, -- The graduation.
    age INTEGER NOT NULL, -- First age of the band.
    age_width INTEGER,
    observed DOUBLE, -- The count with unknown ages spread; NULL where a wider band was split.
    graduated DOUBLE, -- NULL where the method does not reach.
    graduated_se DOUBLE -- Its standard error, for whittaker.
);
