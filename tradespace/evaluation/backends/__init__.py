"""Where a model is called: in this process, on local workers or on a Dask cluster."""
