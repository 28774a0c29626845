"""What an experiment finds: the paper's statements beside ours, and curves to draw."""

from dataclasses import dataclass

from scenarios.common.constants import Array

REAL, SYNTHETIC, BOTH = "flight", "synthetic", "flight and synthetic"
HEIGHT = "Altitude [km]"


@dataclass(frozen=True)
class Finding:
    """`agrees` is None where the paper has nothing to compare with. `test` says how it was decided."""

    quantity: str
    data: str  # REAL or SYNTHETIC
    value: float
    unit: str
    paper: str = ""
    test: str = ""
    agrees: bool | None = None


def against(
    quantity: str, data: str, value: float, unit: str, paper: str, low: float, high: float
) -> Finding:
    """A finding that agrees with the paper if its value is from `low` to `high`."""
    return Finding(quantity, data, value, unit, paper, f"{low:g} to {high:g}", bool(low <= value <= high))


@dataclass(frozen=True)
class Chart:
    data: str
    x: str
    y: str
    lines: dict[str, tuple[Array, Array]]
    paper: tuple[Array, Array] | None = None  # the paper's points


@dataclass(frozen=True)
class Experiment:
    how: str
    findings: list[Finding]
    charts: list[Chart]
    remark: str = ""  # what the figures mean, and why any differs from the paper's
