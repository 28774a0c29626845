"""Aerodynamic coefficients and port pressure coefficients, built in or from a user's table."""
