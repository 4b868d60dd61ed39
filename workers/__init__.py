"""Running a design on Dask. Internal: names here may change between releases."""
