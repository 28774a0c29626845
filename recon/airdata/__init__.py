"""Air data along a trajectory: flow angles, density, pressure and temperature."""
