"""A user's own measurement: a plain numpy function, which the solvers see through its linearisation."""
