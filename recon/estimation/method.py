"""The methods `ekf`, `ukf` and `batch`."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from recon.airdata.result import Result
from recon.conditioning.record import ConditionedRecord
from recon.estimation.assembly.heading import with_heading
from recon.estimation.assembly.own_measurements import assemble_with
from recon.estimation.assembly.problem import Assembled, request_for
from recon.estimation.diagnosis import report
from recon.estimation.diagnosis.screen import first_pass
from recon.estimation.outputs import variables
from recon.estimation.outputs.atmosphere import atmosphere_along
from recon.estimation.outputs.navigation import navigation_of
from recon.estimation.outputs.withheld import check_withheld, withheld_variables
from recon.estimation.sensors.user.measurement import Measurement
from recon.estimation.solution import Solved, filter_solver, solved
from recon.estimation.solvers.batch import MOST_ITERATIONS, least_squares
from recon.estimation.solvers.fit import Fit
from recon.estimation.solvers.smoothing.linearised import Reference


def _result_of(solution: Solved, residual: str) -> Result:
    (setup, channels, model, _), fit = solution.problem, solution.fit
    solution.report(setup.conditioned.notes)
    navigation, diverged = navigation_of(setup, fit), report.divergence_times(solution.problem, fit)
    found = (
        variables.navigation_variables(navigation)
        | variables.measurement_variables(setup, channels, fit, diverged, residual)
        | withheld_variables(setup, channels, model, fit)
        | variables.port_variables(channels)
        | variables.parameter_variables(setup, fit, model.covariance)
        | variables.state_variables(setup, fit)
    )
    departure = solution.departure(navigation)
    result = atmosphere_along(setup, navigation, departure, causal=fit.causal)
    return replace(
        result, variables=found, ground=departure.ground, has_wind=setup.has_wind, doubts=solution.doubts()
    )


def _assembled(
    conditioned: ConditionedRecord, measurements: Sequence[Measurement], *, unscented: bool
) -> Assembled:
    problem = assemble_with(with_heading(conditioned), measurements, unscented=unscented)
    check_withheld(problem.setup, problem.channels, problem.model)
    return problem


def by_filter(
    conditioned: ConditionedRecord, measurements: Sequence[Measurement], smoother: str, *, unscented: bool
) -> Result:
    problem = _assembled(conditioned, measurements, unscented=unscented)
    scored = smoother == "rts" and bool(np.all(problem.model.estimated))
    screen = None if scored else partial(first_pass, unscented=unscented)
    solver = filter_solver(smoother, unscented=unscented, scored=scored)
    return _result_of(solved(problem, measurements, solver, screen), "innovation")


def _batch(problem: Assembled, reference: Reference | None) -> Fit:
    setup = problem.setup
    form = setup.conditioned.scenario.reconstruction.batch_form
    fit, converged = least_squares(problem.model, request_for(problem), setup.gate, form)
    if not converged:
        text = f"The batch solution had not converged after {MOST_ITERATIONS} iterations. Use 'ekf'."
        setup.conditioned.notes.suspect("the batch solution", text)
    return fit


def by_batch(conditioned: ConditionedRecord, measurements: Sequence[Measurement]) -> Result:
    problem = _assembled(conditioned, measurements, unscented=False)
    return _result_of(solved(problem, measurements, _batch, first_pass), "residual")
