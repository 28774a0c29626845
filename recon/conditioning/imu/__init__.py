"""Accelerometers, gyros and a recorded attitude, conditioned."""
