"""Below the parachute: the atmosphere to the ground, the canopy's drag and inflation, and later events."""
