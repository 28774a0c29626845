"""Running a campaign's flights, on local workers or on a Dask cluster."""
