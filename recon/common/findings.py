"""What a record showed against its scenario, what was done about it, and how the estimate then stands."""

import math
from dataclasses import dataclass, field

GOOD, REPAIRED, SUSPECT = HEALTHS = ("good", "repaired", "suspect")
NOT_REPAIRED = "changed nothing, as reconstruction.repair is false, so its sigmas are too small"


@dataclass(frozen=True)
class Finding:
    """One departure of the record from the scenario."""

    cause: str  # what was found, such as "the entry attitude"
    action: str  # what was changed, and by how much, to follow "The estimate"
    evidence: str  # what in the record shows it
    chi_square: float = math.nan  # the fall in -2 ln(likelihood) that the cause explains
    start: float = math.nan  # s from entry: the stretch of the record concerned, if it is one stretch
    end: float = math.nan
    suspect: bool = False  # it could not be repaired, so the sigmas do not stand

    @property
    def message(self) -> str:
        return f"The record puts {self.cause} in doubt: {self.evidence}. The estimate {self.action}."


@dataclass
class Notes:
    """What the stages of one reconstruction have to tell the user. Each is kept once, in order."""

    warnings: list[str] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)

    def warn(self, *texts: str) -> None:
        """Of a limit of the record or the method, which the sigmas allow for. The health stays as it is."""
        self.warnings += [text for text in dict.fromkeys(texts) if text not in self.warnings]

    def report(self, finding: Finding, text: str = "") -> None:
        """`text` is the warning, if the finding's own message is not to be."""
        if (text := text or finding.message) not in self.warnings:
            self.warnings.append(text)
            self.findings.append(finding)

    def repaired(
        self, cause: str, action: str, text: str, start: float = math.nan, end: float = math.nan
    ) -> None:
        self.report(Finding(cause, action, text, math.nan, start, end), text)

    def suspect(self, cause: str, text: str) -> None:
        self.report(Finding(cause, "could not repair it", text, suspect=True), text)

    def take(self, other: "Notes", prefix: str = "") -> None:
        """All of the other's, with each warning after the `prefix`."""
        self.warn(*(prefix + text for text in other.warnings))
        self.findings += other.findings

    @property
    def health(self) -> str:
        return SUSPECT if any(own.suspect for own in self.findings) else REPAIRED if self.findings else GOOD
