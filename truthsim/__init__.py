"""The truth simulator: a flight in six degrees of freedom, and the record that its sensors would make."""

from truthsim.export import write_trajectory
from truthsim.simulation import SimulationWarning, simulate
from truthsim.trajectory.flight import FlightError

__all__ = ["FlightError", "SimulationWarning", "simulate", "write_trajectory"]
