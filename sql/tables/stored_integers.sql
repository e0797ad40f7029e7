-- One array of ages, widths or flags, which any number of series may share.
CREATE TABLE stored_integers (
    id BIGINT NOT NULL, -- The array's number.
    items INTEGER[] NOT NULL -- Its whole numbers.
);
