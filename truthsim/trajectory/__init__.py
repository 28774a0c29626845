"""Integration of the equations of motion, and the flight conditions along the result."""
