"""What a record showed against its scenario, and what was done about it."""

import math
from dataclasses import dataclass


@dataclass(frozen=True)
class Finding:
    """One departure of the record from the scenario."""

    cause: str  # what was found, such as "the entry attitude"
    action: str  # what was changed, and by how much, to follow "The estimate"
    evidence: str  # what in the record shows it
    chi_square: float  # the fall in -2 ln(likelihood) that the cause explains, or NaN
    start: float = math.nan  # s from entry: the stretch of the record concerned, if it is one stretch
    end: float = math.nan
    suspect: bool = False  # it could not be repaired, so the sigmas do not stand

    @property
    def message(self) -> str:
        return f"The record puts {self.cause} in doubt: {self.evidence}. The estimate {self.action}."
