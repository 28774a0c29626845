"""The methods `ekf`, `ukf` and `batch`."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from recon.airdata.result import Result
from recon.conditioning.record import ConditionedRecord
from recon.estimation import variables
from recon.estimation.atmosphere import air_along
from recon.estimation.batch import MOST_ITERATIONS, least_squares
from recon.estimation.fit import BreakdownError, Fit, kalman, kept_nodes
from recon.estimation.health import divergence_times, health_notes
from recon.estimation.navigation import navigation_of
from recon.estimation.system import Setup, set_up
from scenarios import InputError


@contextmanager
def _naming_the_sensor(setup: Setup) -> Iterator[None]:
    try:
        yield
    except BreakdownError as error:
        reading = setup.system.readings[error.reading]
        raise InputError(
            f"The estimate diverged beyond repair at {setup.nodes.time[reading['node']]:.1f} s, on "
            f"{setup.channels[reading['channel']].label}. Check that sensor's unit and data sheet, "
            "and the entry state's sigmas."
        ) from None


def result_of(setup: Setup, fit: Fit, residual: str = "innovation") -> Result:
    diverged = divergence_times(setup, fit)
    setup.conditioned.notes.extend(health_notes(setup, fit, diverged))
    navigation = navigation_of(setup, fit)
    found = (
        variables.navigation_variables(setup, navigation)
        | variables.wind_variables(setup, navigation)
        | variables.reading_variables(setup, fit, diverged, residual)
        | variables.port_variables(setup)
        | variables.parameter_variables(setup, fit)
        | variables.state_variables(setup, fit)
    )
    return replace(air_along(setup, navigation, causal=fit.causal), variables=found)


def by_filter(conditioned: ConditionedRecord, smoother: str, *, unscented: bool) -> Result:
    setup = set_up(conditioned, unscented=unscented)
    with _naming_the_sensor(setup):
        return result_of(setup, kalman(setup, smoother, unscented=unscented))


def by_batch(conditioned: ConditionedRecord) -> Result:
    setup, settings = set_up(conditioned), conditioned.scenario.reconstruction
    with _naming_the_sensor(setup):
        fit, settled = least_squares(
            setup.system,
            setup.reported,
            kept_nodes(setup),
            setup.width,
            setup.parameters.estimated(),
            settings.batch_form,
            settings.gate_sigma,
        )
    if not settled:
        conditioned.notes.append(
            f"The batch solution had not settled after {MOST_ITERATIONS} iterations. Use 'ekf'."
        )
    return result_of(setup, fit, "residual")
