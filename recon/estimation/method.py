"""The methods `ekf`, `ukf` and `batch`, and the filter as a witness for the direct methods."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from recon.airdata.result import Result
from recon.conditioning.record import ConditionedRecord
from recon.estimation.assembly.own_measurements import assemble_with
from recon.estimation.assembly.problem import Assembled, naming_the_sensor, request_for
from recon.estimation.diagnosis import report
from recon.estimation.diagnosis.repair import Repair, repair_of
from recon.estimation.diagnosis.screen import evidence_of, first_pass
from recon.estimation.outputs import variables
from recon.estimation.outputs.atmosphere import atmosphere_along
from recon.estimation.outputs.axial_errors import axial_errors
from recon.estimation.outputs.navigation import Navigation, navigation_of
from recon.estimation.sensors.user.measurement import Measurement
from recon.estimation.solvers.batch import MOST_ITERATIONS, least_squares
from recon.estimation.solvers.fit import BreakdownError, Fit, filter_and_smooth
from recon.estimation.solvers.smoothing.linearised import Reference
from recon.trajectory.departure import Departure

Solver = Callable[[Assembled, Reference | None], Fit]


class Solved(NamedTuple):
    problem: Assembled
    fit: Fit
    repair: Repair | None

    def departure(self, navigation: Navigation) -> Departure:
        sigmas = [cause.added_sigmas() for cause in self.repair.causes] if self.repair else []
        return Departure(
            navigation.path, axial_errors(self.problem.setup, self.problem.model.state_map, sigmas)
        )


def _solved(
    problem: Assembled, measurements: Sequence[Measurement], solver: Solver, screen: Callable[[], Fit] | None
) -> Solved:
    """Screen the flight, repair the model if need be, and solve. Without `screen`, the solver screens."""
    conditioned, first, repair = problem.setup.conditioned, None, None
    with naming_the_sensor(problem):
        with suppress(BreakdownError):
            first = screen() if screen else solver(problem, None)
        evidence = first and evidence_of(problem, first)
        if conditioned.scenario.reconstruction.repair:
            repair = repair_of(problem, measurements, evidence)
        elif evidence:
            report.report_unrepaired(evidence, conditioned.notes)
    if repair:
        with naming_the_sensor(repair.problem):
            return Solved(repair.problem, solver(repair.problem, repair.reference), repair)
    with naming_the_sensor(problem):
        return Solved(problem, first if first and not screen else solver(problem, None), None)


def _result_of(solved: Solved, residual: str) -> Result:
    (setup, channels, model, _), fit, repair = solved
    notes = setup.conditioned.notes
    if repair:
        for finding in report.findings_of(repair):
            notes.report(finding)
        report.report_doubts(repair, notes)
    report.report_residuals(solved.problem, fit, repair, notes)
    navigation, diverged = navigation_of(setup, fit), report.divergence_times(solved.problem, fit)
    found = (
        variables.navigation_variables(navigation)
        | variables.wind_variables(setup, navigation)
        | variables.measurement_variables(setup, channels, fit, diverged, residual)
        | variables.port_variables(channels)
        | variables.parameter_variables(setup, fit, model.covariance)
        | variables.state_variables(setup, fit)
    )
    result = atmosphere_along(setup, navigation, solved.departure(navigation), causal=fit.causal)
    return replace(result, variables=found)


def _filter(smoother: str, *, unscented: bool = False, scored: bool = False) -> Solver:
    def solve(problem: Assembled, reference: Reference | None) -> Fit:
        model, request, gate = problem.model, request_for(problem.setup), problem.setup.gate
        options = {"unscented": unscented, "scored": scored and reference is None}
        return filter_and_smooth(model, request, gate, smoother, reference=reference, **options)

    return solve


def by_filter(
    conditioned: ConditionedRecord, measurements: Sequence[Measurement], smoother: str, *, unscented: bool
) -> Result:
    problem = assemble_with(conditioned, measurements, unscented=unscented)
    scored = smoother == "rts" and bool(np.all(problem.model.estimated))
    screen = None if scored else partial(first_pass, problem, unscented=unscented)
    solver = _filter(smoother, unscented=unscented, scored=scored)
    return _result_of(_solved(problem, measurements, solver, screen), "innovation")


def _batch(problem: Assembled, reference: Reference | None) -> Fit:
    setup = problem.setup
    form = setup.conditioned.scenario.reconstruction.batch_form
    fit, converged = least_squares(problem.model, request_for(setup), setup.gate, form)
    if not converged:
        text = f"The batch solution had not converged after {MOST_ITERATIONS} iterations. Use 'ekf'."
        setup.conditioned.notes.suspect("the batch solution", text)
    return fit


def by_batch(conditioned: ConditionedRecord, measurements: Sequence[Measurement]) -> Result:
    problem = assemble_with(conditioned, measurements)
    return _result_of(_solved(problem, measurements, _batch, partial(first_pass, problem)), "residual")
