-- One run that published.
CREATE TABLE runs (
    run_id VARCHAR NOT NULL, -- The run; it also names the snapshot.
    started_at TIMESTAMP NOT NULL, -- Start, in UTC.
    finished_at TIMESTAMP NOT NULL, -- End of its writing, in UTC.
    settings VARCHAR NOT NULL, -- Every setting in force, as JSON.
    versions VARCHAR NOT NULL, -- Versions of lifetab, its methods and its libraries, as JSON.
    sources_fingerprint VARCHAR NOT NULL, -- Hash of the sources as they then stood.
    format_version INTEGER NOT NULL -- Version of the workspace's format.
);
