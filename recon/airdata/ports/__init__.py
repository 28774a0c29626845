"""The air from heat-shield pressures alone, with no use of the force coefficients (Karlgaard III.C)."""
