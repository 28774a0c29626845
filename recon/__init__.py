"""Recover the trajectory and the atmosphere from a scenario and a record."""

from recon.descent.given_trajectory import parachute_drag
from recon.estimation.sensors.user.measurement import Measurement, State
from recon.reconstruction import ReconstructionWarning, reconstruct
from recon.results.profile import altitude_profile

__all__ = [
    "Measurement",
    "ReconstructionWarning",
    "State",
    "altitude_profile",
    "parachute_drag",
    "reconstruct",
]
