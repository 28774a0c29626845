"""The methods `ekf`, `ukf` and `batch`."""

from collections.abc import Sequence
from dataclasses import replace

from recon.airdata.result import Result
from recon.conditioning.record import ConditionedRecord
from recon.estimation.assembly.own_measurements import assemble_with
from recon.estimation.assembly.problem import Assembled, naming_the_sensor, request_for
from recon.estimation.outputs import variables
from recon.estimation.outputs.atmosphere import atmosphere_along
from recon.estimation.outputs.health import divergence_times, health_notes
from recon.estimation.outputs.navigation import navigation_of
from recon.estimation.sensors.user.measurement import Measurement
from recon.estimation.solvers.batch import MOST_ITERATIONS, least_squares
from recon.estimation.solvers.fit import Fit, filter_and_smooth


def result_of(problem: Assembled, fit: Fit, residual: str = "innovation") -> Result:
    setup, channels = problem.setup, problem.channels
    diverged = divergence_times(setup, channels, fit)
    setup.conditioned.notes.extend(health_notes(setup, channels, fit, diverged))
    navigation = navigation_of(setup, fit)
    found = (
        variables.navigation_variables(navigation)
        | variables.wind_variables(setup, navigation)
        | variables.measurement_variables(setup, channels, fit, diverged, residual)
        | variables.port_variables(channels)
        | variables.parameter_variables(setup, fit)
        | variables.state_variables(setup, fit)
    )
    return replace(atmosphere_along(setup, navigation, causal=fit.causal), variables=found)


def by_filter(
    conditioned: ConditionedRecord, measurements: Sequence[Measurement], smoother: str, *, unscented: bool
) -> Result:
    problem = assemble_with(conditioned, measurements, unscented=unscented)
    gate = conditioned.scenario.reconstruction.gate_sigma
    with naming_the_sensor(problem):
        fit = filter_and_smooth(
            problem.model, request_for(problem.setup), gate, smoother, unscented=unscented
        )
    return result_of(problem, fit)


def by_batch(conditioned: ConditionedRecord, measurements: Sequence[Measurement]) -> Result:
    problem, settings = assemble_with(conditioned, measurements), conditioned.scenario.reconstruction
    with naming_the_sensor(problem):
        fit, converged = least_squares(
            problem.model, request_for(problem.setup), settings.gate_sigma, settings.batch_form
        )
    if not converged:
        conditioned.notes.append(
            f"The batch solution had not converged after {MOST_ITERATIONS} iterations. Use 'ekf'."
        )
    return result_of(problem, fit, "residual")
