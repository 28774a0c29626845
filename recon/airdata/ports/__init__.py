"""Air data from heat-shield pressures, with no use of the force coefficients (Karlgaard III.C)."""
