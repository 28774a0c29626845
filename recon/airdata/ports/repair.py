"""What the pressure method does when the ports contradict their data sheet.

A port is dropped if the contradiction is overwhelming and nearly all of it goes with that port. A wrong table
or skew shows on several ports, so it cannot pass that test. Otherwise the priors that `evidence` names are
widened, and the flow is solved again until they settle. A misfit that is left makes the result suspect.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from recon.airdata.ports.calibration import uncalibrated
from recon.airdata.ports.errors import SOURCES
from recon.airdata.ports.evidence import Evidence, weigh_evidence
from recon.airdata.ports.health import (
    FEWEST_PORTS,
    GROSS,
    Suspect,
    first_guess,
    furthest_port,
    unsteady_ports,
)
from recon.airdata.ports.iteration import Passes, PortData, iterate
from recon.airdata.ports.model import DYNAMIC
from recon.common.findings import NOT_REPAIRED, Finding
from recon.common.uncertain import Uncertain

MOST_ROUNDS, UNCALIBRATED_PASSES = 3, 3
GAINS = ("scale_factor", "table", "rough_table")
SETTLED = 1.5  # the factor within which a round must leave every sigma
# Assumed: to be dropped, a port must take with it all but this share of a chi-square this large.
CURED, OVERWHELMING = 0.01, 1000.0
# Assumed: a calibration has run away unless q changes by less than this a pass, at this share of the times.
RUNAWAY, LEAST_CONVERGED = 0.01, 0.9
DRAG_CHI_SQUARE = 12.1  # with 1 degree of freedom: once in 2,000 flights


@dataclass(frozen=True)
class Repaired:
    data: PortData
    passes: Passes
    evidence: Evidence


def _furthest(data: PortData) -> Suspect | None:
    errors, static_ratio = data.errors, data.first_static_ratio
    dynamic = first_guess(data.model, data.inertial_angles, static_ratio, data.pressure)[:, DYNAMIC]
    prior = uncalibrated(errors, errors.declared, data.pressure, dynamic, static_ratio).regressors
    variance = data.variance + np.sum(prior**2, axis=2)
    return furthest_port(data.model, data.inertial_angles, static_ratio, errors.time, data.pressure, variance)


def grossly_wrong(data: PortData) -> list[Suspect]:
    """The ports that are too far off for any solution to include them."""
    found: list[Suspect] = []
    while len(data.model.ports) >= FEWEST_PORTS and (worst := _furthest(data)) and worst.offset > GROSS:
        found.append(worst)
        data = data.without([worst.port])
    return found


def _evidence(data: PortData, passes: Passes | None = None) -> Evidence:
    """About `passes`, or else about the uncalibrated solution, which no misfit can have led far astray."""
    passes = passes or iterate(data, dict.fromkeys(SOURCES, 0.0), most_passes=UNCALIBRATED_PASSES)
    return weigh_evidence(
        passes.calibration,
        passes.last,
        data.pressure,
        data.variance,
        data.noise_density,
        data.inertial_angles,
    )


def unseen_gain(evidence: Evidence) -> float:
    """The sigma for gain errors that mimic a change of the flow, once those that show have refuted the sheet.

    No residual can size them, so they are assumed to be as large as the ones that show.
    """
    return max((own.sigma for name, own in evidence.widened.items() if name in GAINS), default=0.0)


def _priors(data: PortData, evidence: Evidence) -> dict[str, float]:
    sigmas = data.errors.declared | {name: own.sigma for name, own in evidence.widened.items()}
    return sigmas | {"scale_factor": max(sigmas["scale_factor"], unseen_gain(evidence))}


def _with_widened_priors(data: PortData, evidence: Evidence) -> Repaired:
    """Solve, and weigh the evidence again about that solution, until the two agree.

    If the calibration runs away, the errors are none that it knows, and the ports are left uncalibrated.
    """
    for rounds_left in reversed(range(MOST_ROUNDS)):
        passes = iterate(data, _priors(data, evidence), evidence.noise_factor)
        if evidence.refutes and np.mean(passes.last.converged & (passes.change < RUNAWAY)) < LEAST_CONVERGED:
            unexplained = replace(evidence, widened={}, unexplained=True)
            return Repaired(data, iterate(data, dict.fromkeys(SOURCES, 0.0)), unexplained)
        if not (evidence.refutes and rounds_left):
            break
        again = _evidence(data, passes)
        sizes = [[*_priors(data, own).values(), own.noise_factor**0.5] for own in (evidence, again)]
        if again.refutes and np.all(np.max(sizes, axis=0) <= SETTLED * np.min(sizes, axis=0)):
            break
        evidence = again
    return Repaired(data, passes, evidence)


def repaired(data: PortData) -> tuple[Repaired, list[Suspect]]:
    """The solution that the evidence calls for, and the port that it does without, if any."""
    evidence = _evidence(data)
    if len(data.model.ports) > FEWEST_PORTS and evidence.chi_square > OVERWHELMING:
        unsteady = unsteady_ports(data.model, data.inertial_angles, data.first_static_ratio, data.pressure)
        tried = len(unsteady) if evidence.noise_factor > 1.0 else 2
        for suspect in filter(None, [_furthest(data), *unsteady[:tried]]):
            rest = data.without([suspect.port])
            if (left := _evidence(rest)).chi_square < CURED * evidence.chi_square:
                return _with_widened_priors(rest, left), [suspect._replace(chi_square=evidence.chi_square)]
    return _with_widened_priors(data, evidence), []


def _size(sigma: float, units: str) -> str:
    return f"{100.0 * sigma:.2g} %" if units == "1" else f"{sigma:.2g} {units}"


def _finding(cause: str, action: str, evidence: str, chi_square: float, *, repair: bool) -> Finding:
    return Finding(cause, action if repair else NOT_REPAIRED, evidence, chi_square, suspect=not repair)


def findings_of(evidence: Evidence, declared: dict[str, float], *, repair: bool) -> list[Finding]:
    found = []
    for name, own in evidence.widened.items():
        words, units, key, _ = SOURCES[name]
        action = f"widened {key} from {_size(declared[name], units)} to {_size(own.sigma, units)}"
        if name in GAINS:
            action += ", and allowed as much for gain errors that leave no residual"
        shown = f"it explains a chi-square of {own.gain:.0f} in the ports' residuals"
        if own.rival_of:
            shown += f", as well as {SOURCES[own.rival_of].words} can"
        found.append(_finding(words, action, shown, own.gain, repair=repair))
    if evidence.unexplained:
        shown = "no known error or single port explains the residuals. Check ports_m, the table and the clock"
        action = "cannot repair that, so its sigmas are too small"
        found.append(Finding("the ports' model", action, shown, evidence.chi_square, suspect=True))
    elif evidence.noise_factor > 1.0:
        times = f"{evidence.noise_factor**0.5:.2g}"
        action, shown = (
            f"widened noise_pa {times} times",
            f"the residuals are white, and {times} times too large",
        )
        found.append(_finding("the ports' noise", action, shown, evidence.chi_square, repair=repair))
    return found


def common_gain(excess: Uncertain, declared: float, *, repair: bool) -> tuple[float, list[Finding]]:
    """The sigma of the gain that all ports share, which leaves no residual: only the drag can show it.

    `excess` is ln(C_A as flown / the table's), with the `declared` sigma among its errors. A wrong C_A gives
    the same, so the estimate stays as it is, and the most likely sigma covers both.
    """
    value, sigma = float(excess.value), float(excess.sigma)
    if not value**2 > DRAG_CHI_SQUARE * sigma**2 > 0.0:
        return declared, []
    widened = math.sqrt(declared**2 + value**2 - sigma**2)
    finding = _finding(
        "the ports' common gain, or the vehicle's mass or axial coefficient",
        f"widened common_scale_factor from {_size(declared, '1')} to {_size(widened, '1')}",
        f"the drag is {100.0 * math.expm1(value):+.1f} % from what the ports and the aerodynamic table give, "
        f"where one sigma is {100.0 * sigma:.1f} %",
        (value / sigma) ** 2,
        repair=repair,
    )
    return widened if repair else declared, [finding]
