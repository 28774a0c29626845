"""Fly a vehicle through a known atmosphere, and record what its sensors would."""

from truthsim.simulation import simulate
from truthsim.trajectory.flight import FlightError

__all__ = ["FlightError", "simulate"]
