"""Workbooks, Parquet, MATLAB and HDF5: each is held to its size limit, and then read by its usual library."""
