"""Fly a vehicle through a known atmosphere, and record what its sensors would."""

from truthsim.flight import FlightError
from truthsim.simulation import simulate

__all__ = ["FlightError", "simulate"]
