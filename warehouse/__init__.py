"""Storage: the workspace, its Parquet files, snapshots and lineage."""
