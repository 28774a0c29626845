"""What the user is told of a diagnosis, and of whatever misfit is left in the solution."""

import math
from collections.abc import Iterator

import numpy as np
from scipy.ndimage import uniform_filter1d
from scipy.special import chdtri

from recon.common.findings import NOT_REPAIRED, Finding, Notes
from recon.estimation.assembly.problem import Assembled
from recon.estimation.diagnosis.causes.catalogue import candidates
from recon.estimation.diagnosis.causes.cause import SIGNIFICANT, Evidence
from recon.estimation.diagnosis.causes.sensor_errors import FEW, LastingError, Noise
from recon.estimation.diagnosis.causes.stretches import LeftOut
from recon.estimation.diagnosis.causes.varying import VaryingError
from recon.estimation.diagnosis.repair import Repair
from recon.estimation.diagnosis.screen import isolated
from recon.estimation.sensors import rest
from recon.estimation.solvers.fit import Fit
from recon.estimation.state.parameters import Reach
from scenarios.common.constants import Array, Mask

WINDOW = 10  # measurements
FALSE_ALARM = 1e-9  # in each window, for a filter that is right
CLIP = 4.0  # sigmas at which a residual is cut off, so that a few outliers are no divergence
BY_CHANCE = 1e-3  # the share of healthy flights whose largest residual may be named as an outlier
MOST_SPIKES = 0.01  # the share of a channel that may be spikes, if its data sheet foresees them
UNSETTLED = SIGNIFICANT  # the change of the misfit in a last pass, beyond which no gain can be believed
# Assumed: -2 ln(prior probability) of the IMU's and the entry's faults that is too much, among three or more.
COINCIDENCE = 20.0
ADVICE = "Do not trust the sigmas. Check the data sheets, every unit and sign, the entry state and the site."
UNEXPLAINED = Finding(
    "the scenario", f"is not repaired. {ADVICE[:-1]}", "no known cause explains the residuals", suspect=True
)


def findings_of(repair: Repair) -> Iterator[Finding]:
    for own, cause in zip(repair.explanation.found, repair.causes, strict=True):
        evidence = f"it explains a chi-square of {own.gain:,.0f} in the residuals"
        if own.rival_of:
            evidence += f", so it cannot be told from {own.rival_of.source.words}"
        yield Finding(cause.source.words, cause.action, evidence, own.gain, *cause.span)


def _unconfirmed(repair: Repair) -> bool:
    """Whether every sensor is blamed. An unknown fault of the IMU or of the entry state would do that too."""
    problem = repair.problem
    blamed = np.zeros(len(problem.model.measurements.rows), dtype=bool)
    for cause in repair.explanation.trial.causes:
        if isinstance(cause, VaryingError):
            blamed[cause.dominated] = True
        elif isinstance(cause, LeftOut | LastingError) or (
            isinstance(cause, Noise) and len(cause.rows) <= FEW
        ):
            blamed[cause.rows] = True
    channel = problem.model.measurements.rows["channel"]
    doubted = {own.sensor for n, own in enumerate(problem.channels) if blamed[channel == n].mean() > 0.5}
    aiding = {own.sensor for own in problem.channels if own.function not in rest.FUNCTIONS}
    return bool(aiding) and doubted >= aiding


def report_doubts(repair: Repair, notes: Notes) -> None:
    """Why the repair itself may not stand."""
    explanation = repair.explanation
    if explanation.exhausted:
        count = len(explanation.trial.causes)
        notes.suspect("the scenario", f"{count} causes together do not explain the residuals. {ADVICE}")
    elif explanation.trial.causes and explanation.trial.change > UNSETTLED:
        notes.suspect("the repair", f"The repaired trajectory does not settle. {ADVICE}")
    elif (
        len(causes := explanation.trial.causes) > 2
        and sum(own.size_cost for own in causes if own.source.reach is not Reach.NONE) > COINCIDENCE
    ):
        notes.suspect(
            "the diagnosis", f"So many large faults at once are less likely than an unknown one. {ADVICE}"
        )
    elif _unconfirmed(repair):
        notes.suspect("every aiding sensor", f"No aiding sensor agrees with the trajectory. {ADVICE}")


def unrepaired(first: Evidence) -> list[Finding]:
    """For `reconstruction.repair = false`: the cause that the first pass favours, if any."""
    found = []
    for cause in sorted(candidates(first), key=lambda own: own.size_cost - own.gain)[:1]:
        evidence = f"it would explain a chi-square of about {cause.gain:,.0f}, and other causes may do so too"
        found.append(
            Finding(cause.source.words, NOT_REPAIRED, evidence, cause.gain, *cause.span, suspect=True)
        )
    return found


def divergence_times(problem: Assembled, fit: Fit) -> Array:
    """For each channel, the start of its first run of residuals that chance cannot explain, or NaN."""
    rows, found = fit.measurements, np.full(len(problem.channels), np.nan)
    squares, limit = np.minimum(fit.residual**2 / fit.variance, CLIP**2), chdtri(WINDOW, FALSE_ALARM)
    for number in range(len(found)):
        own = np.flatnonzero((rows["channel"] == number) & ~rows["left_out"])
        sums = WINDOW * uniform_filter1d(squares[own], WINDOW, mode="constant", origin=-(WINDOW // 2))
        for first in np.flatnonzero(sums > limit)[:1]:
            window = own[first : first + WINDOW]
            found[number] = problem.setup.epochs.time[rows["epoch"][window[np.argmax(squares[window] > 4.0)]]]
    return found


def _explained(problem: Assembled, repair: Repair | None) -> Mask:
    explained: Mask = problem.model.measurements.rows["withheld"].copy()
    for cause in repair.causes if repair else ():
        if isinstance(cause, LeftOut):
            explained[cause.rows] = True
    return explained


def report_residuals(
    problem: Assembled, fit: Fit, repair: Repair | None, notes: Notes, *, outliers: bool
) -> None:
    """A channel from which the solution diverges, and `outliers` beyond what chance gives in one flight."""
    rows, diverged = fit.measurements, divergence_times(problem, fit)
    rejected, time = ~fit.used & ~_explained(problem, repair), problem.setup.epochs.time[rows["epoch"]]
    limit = chdtri(1, BY_CHANCE / max(len(rows), 1))
    gross = (fit.residual**2 > limit * fit.variance) & (rejected | fit.used)
    spikes = isolated(problem, gross)
    for number, channel in enumerate(problem.channels):
        own = rows["channel"] == number
        times, count = time[own & rejected], own.sum()
        if (since := np.fmin(diverged[number], time[own & gross & ~spikes].min(initial=math.inf))) < math.inf:
            notes.suspect(
                channel.label,
                f"The estimate diverges from {channel.label} at {since:.1f} s, and {len(times)} of its "
                f"{count} measurements are rejected. {ADVICE}",
            )
        elif outliers and (own & gross & rejected).sum() > MOST_SPIKES * count * channel.has_spikes:
            listed = ", ".join(f"{time:.2f}" for time in times[:5]) + (", ..." if len(times) > 5 else "")
            notes.repaired(
                f"outliers of {channel.label}",
                f"left out {len(times)} of {count} measurements",
                f"Rejected {len(times)} of {count} measurements of {channel.label}, as more than "
                f"{fit.gate:g} sigma off: at {listed} s. `reading_rejected` marks each.",
                *times[[0, -1]].tolist(),
            )
