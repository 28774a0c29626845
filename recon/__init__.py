"""Recover the trajectory and the atmosphere from a scenario and a record."""

from recon.descent.given_trajectory import parachute_drag
from recon.profile import altitude_profile
from recon.reconstruction import ReconstructionWarning, reconstruct

__all__ = ["ReconstructionWarning", "altitude_profile", "parachute_drag", "reconstruct"]
