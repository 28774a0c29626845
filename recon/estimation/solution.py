"""A problem screened, repaired if need be, and solved."""

from collections.abc import Callable, Collection, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from recon.airdata.sounding import Doubts
from recon.common.findings import Finding, Notes
from recon.common.uncertain import Uncertain, constant_error
from recon.conditioning.record import ConditionedRecord
from recon.estimation.assembly.own_measurements import assemble_with
from recon.estimation.assembly.problem import Assembled, naming_the_sensor, request_for
from recon.estimation.diagnosis import report
from recon.estimation.diagnosis.causes.priors import WiderPrior
from recon.estimation.diagnosis.causes.sensor_errors import SensorError
from recon.estimation.diagnosis.repair import Repair, UnexplainedError, repair_of
from recon.estimation.diagnosis.screen import evidence_of, first_pass
from recon.estimation.outputs.axial_errors import axial_errors
from recon.estimation.outputs.navigation import Navigation
from recon.estimation.sensors import barometer
from recon.estimation.sensors.common.terrain import ELEVATION, HILLS
from recon.estimation.sensors.user.measurement import Measurement
from recon.estimation.solvers.fit import BreakdownError, Fit, filter_and_smooth
from recon.estimation.solvers.smoothing.linearised import Reference
from recon.estimation.state.parameters import Reach
from recon.trajectory.departure import DEPARTURE, Departure
from scenarios import Scenario
from scenarios.config.schema.sensors import Sheet

MOST_AMENDMENTS = 3  # of the data sheets
Solver = Callable[[Assembled, Reference | None], Fit]


class Solved(NamedTuple):
    problem: Assembled
    fit: Fit
    repair: Repair | None
    unrepaired: Sequence[Finding] = ()

    def report(self, notes: Notes, reaches: Collection[Reach] = tuple(Reach), action: str = "") -> None:
        """The causes of those `reaches`, with any other `action`, and what is left unexplained."""
        if self.repair:
            for finding, cause in zip(report.findings_of(self.repair), self.repair.causes, strict=True):
                if cause.source.reach in reaches:
                    notes.report(replace(finding, action=action or finding.action))
            report.report_doubts(self.repair, notes)
        for finding in self.unrepaired:
            notes.report(finding)
        report.report_residuals(self.problem, self.fit, self.repair, notes, outliers=Reach.NONE in reaches)

    def departure(self, navigation: Navigation) -> Departure:
        sigmas = [cause.added_sigmas() for cause in self.repair.causes] if self.repair else []
        axial = axial_errors(self.problem.setup, self.problem.model.state_map, sigmas)
        return Departure(navigation.path, axial, self._ground(navigation))

    def doubts(self) -> Doubts:
        """What the barometers and the thermometers were found to have, beyond their data sheets."""
        (setup, channels, model, _), rows = self.problem, self.fit.measurements
        variance = np.diag(model.covariance)
        sigmas = {
            own.name: own.scale * float(variance[own.column]) ** 0.5 for own in setup.parameters.present
        }
        rejected, heights = {}, dict[str, float]()
        for number, channel in enumerate(channels):
            if channel.function in barometer.FUNCTIONS:
                own = rows["channel"] == number
                rejected[channel.sensor] = channel.time[(~self.fit.used & ~rows["withheld"])[own]]
                causes = [
                    cause
                    for cause in (self.repair.causes if self.repair else [])
                    if isinstance(cause, SensorError)
                ]
                added = [
                    cause.variance * np.mean(cause.weight**2) for cause in causes if own[cause.rows].any()
                ]
                heights[channel.sensor] = float(np.sqrt(sum(added)))
        return Doubts(sigmas, rejected, heights)

    def _ground(self, navigation: Navigation) -> Uncertain | None:
        """The altitude of the landing point, if the repair has put the terrain in doubt."""
        conditioned = self.problem.setup.conditioned
        causes = (
            [own for own in self.repair.causes if own.source in (ELEVATION, HILLS)] if self.repair else []
        )
        if not causes:
            return None
        if "touchdown" not in conditioned.known:
            added = sum(own.variance * own.unit**2 for own in causes if isinstance(own, WiderPrior))
            return conditioned.surface.altitude + constant_error(DEPARTURE, added**0.5)
        position = navigation.path.position[-1:]
        radius = np.linalg.norm(position.value, axis=1)
        sigma = position.dot(position.value / radius[:, None]).sigma
        return constant_error("terrain", sigma) + np.asarray(radius - conditioned.field.site_radius)


def _changes(scenario: Scenario, sheets: dict[str, Sheet]) -> str:
    """The keys in which the sheets differ from the scenario's, with their values."""
    return " and ".join(
        f"sensors.{name}.{key} = {np.round(value, 4).tolist()}"
        for name, sheet in sheets.items()
        for key, value in sheet
        if isinstance(value, float | tuple) and value != getattr(scenario.sensors.get(name), key, None)
    )


def _with_fuller_sheets(repair: Repair) -> ConditionedRecord | None:
    """The record with another data sheet for each cause that has one, which is then reported. Or None."""
    setup, state = repair.problem.setup, repair.explanation.trial.reference.state[-1]
    conditioned, sheets = setup.conditioned, dict[str, Sheet]()
    fitted = {own.name: float(state[own.column] * own.scale) for own in setup.parameters.present}
    for found, finding in zip(repair.explanation.found, report.findings_of(repair), strict=True):
        if (source := found.cause.source).sheets and not found.rival_of:
            sheets |= (own := source.sheets(fitted))
            conditioned.notes.report(replace(finding, action=f"took {_changes(conditioned.scenario, own)}"))
    scenario = conditioned.scenario.model_copy(update={"sensors": conditioned.scenario.sensors | sheets})
    return replace(conditioned, scenario=scenario) if sheets else None


def solved(
    problem: Assembled,
    measurements: Sequence[Measurement],
    solver: Solver,
    screen: Callable[[Assembled], Fit] | None,
    amendments: int = MOST_AMENDMENTS,
) -> Solved:
    """Screen the flight, repair the model if need be, and solve. Without `screen`, the solver screens."""
    first, repair, unrepaired = None, None, []
    with suppress(BreakdownError):
        first = screen(problem) if screen else solver(problem, None)
    evidence = evidence_of(problem, first) if first else None
    if problem.setup.conditioned.scenario.reconstruction.repair:
        try:
            repair = repair_of(problem, measurements, evidence)
        except UnexplainedError:
            unrepaired = [report.UNEXPLAINED]
    elif evidence:
        unrepaired = report.unrepaired(evidence)
    if repair and not amendments and any(own.source.sheets for own in repair.explanation.trial.causes):
        repair, unrepaired = None, [report.UNEXPLAINED]
    if repair and (amended := _with_fuller_sheets(repair)):
        return solved(assemble_with(amended, measurements), measurements, solver, screen, amendments - 1)
    if repair:
        with naming_the_sensor(repair.problem):
            return Solved(repair.problem, solver(repair.problem, repair.reference), repair)
    with naming_the_sensor(problem):
        return Solved(problem, first if first and not screen else solver(problem, None), None, unrepaired)


def filter_solver(
    smoother: str, *, unscented: bool = False, scored: bool = False, briefly: bool = False
) -> Solver:
    """`scored` gives the screen its scores. `briefly` gives no more than those, unless there is a repair."""

    def solve(problem: Assembled, reference: Reference | None) -> Fit:
        if briefly and reference is None:
            return first_pass(problem)
        model, request, gate = problem.model, request_for(problem), problem.setup.gate
        options = {"unscented": unscented, "scored": scored and reference is None}
        return filter_and_smooth(model, request, gate, smoother, reference=reference, **options)

    return solve
