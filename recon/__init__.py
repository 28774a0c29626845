"""Recover the trajectory and the atmosphere from a scenario and a record."""

from recon.profile import altitude_profile
from recon.reconstruction import ReconstructionWarning, reconstruct

__all__ = ["ReconstructionWarning", "altitude_profile", "reconstruct"]
