"""Below the parachute: the air to the ground, the canopy's drag and inflation, and the later events."""
