"""Plan every combination of scenarios and values, on this machine or on a Dask cluster."""
