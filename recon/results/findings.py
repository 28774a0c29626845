"""An estimate's findings, as variables along the dimension `finding`."""

import numpy as np

from recon.common.findings import Finding
from recon.common.variables import Variables, described

# field: type, units, long name
FIELDS = {
    "cause": (str, None, "what the record puts in doubt"),
    "action": (str, None, "what the estimate changed, and by how much"),
    "evidence": (str, None, "what in the record shows it"),
    "chi_square": (float, "1", "fall in -2 ln(likelihood) that the cause explains"),
    "start": (float, "s", "start of the stretch concerned, from entry interface"),
    "end": (float, "s", "end of the stretch concerned, from entry interface"),
    "suspect": (np.uint8, "1", "1 where it was not repaired"),
}


def finding_variables(findings: list[Finding]) -> Variables:
    """A good estimate has none."""
    return {
        f"finding_{name}": described(
            "finding", np.array([getattr(own, name) for own in findings], kind), units, words
        )
        for name, (kind, units, words) in FIELDS.items()
        if findings
    }
