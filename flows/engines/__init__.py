"""What runs the pipeline: plain calls, Prefect, Dask and the server for schedules."""
