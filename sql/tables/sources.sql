-- One version of one file, read with one set of options.
CREATE TABLE sources (
    source_id VARCHAR NOT NULL,
    name VARCHAR NOT NULL, -- File name.
    path VARCHAR NOT NULL, -- Where it was read from.
    checksum VARCHAR NOT NULL, -- SHA-256 of its bytes.
    options VARCHAR NOT NULL, -- What was supplied for it, as JSON.
    status VARCHAR NOT NULL, -- loaded, skipped (it holds no counts), refused or withdrawn.
    format VARCHAR, -- The reader that understood it.
    figures BIGINT NOT NULL, -- Counts read from it.
    citation VARCHAR, -- For bundled data, where it was printed.
    sequence INTEGER NOT NULL, -- Order of arrival; a higher number is newer.
    run_id VARCHAR NOT NULL -- The run that read it.
);
