"""A user's own trajectory, as a flight that the sensors can record."""
