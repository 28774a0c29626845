"""The truth simulator: a flight in six degrees of freedom, and the record that its sensors would make."""

from truthsim.simulation import simulate
from truthsim.trajectory.flight import FlightError

__all__ = ["FlightError", "simulate"]
