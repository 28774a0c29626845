"""Aerodynamic tables: force and moment coefficients, and surface pressure."""
