"""Constants, units, errors, size limits, and the decorator that compiles kernels."""
