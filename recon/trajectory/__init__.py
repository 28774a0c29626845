"""Trajectories by direct integration from the entry state, with their linear errors."""
