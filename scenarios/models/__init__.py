"""Tabulated models that the simulator and the reconstruction share as data."""
