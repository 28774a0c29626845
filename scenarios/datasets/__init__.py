"""The stored netCDF datasets: their provenance, and the variables of a truth and an estimate."""
