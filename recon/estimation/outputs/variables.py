"""The variables that only the filters and the batch solution give."""

import numpy as np
import xarray as xr

from recon.common.variables import Variables, described
from recon.conditioning.signals.variables import sample_variables
from recon.estimation.outputs.navigation import Navigation
from recon.estimation.outputs.speed import speed_sigma
from recon.estimation.sensors.common.channel import Channel
from recon.estimation.setup import FilterSetup
from recon.estimation.solvers.fit import Fit
from recon.estimation.state.layout import PROPAGATED, SCALES, VELOCITY, three
from recon.estimation.state.parameters import Parameter
from scenarios.common.constants import Array
from scenarios.datasets.variables import VARIABLES

NAVIGATION = [f"{part} {axis}" for part in ("position", "velocity", "attitude") for axis in "xyz"]


def _labels(dim: str, names: list[str], long_name: str) -> xr.Variable:
    return described(dim, np.array(names, dtype=str), None, long_name)


def navigation_variables(navigation: Navigation) -> Variables:
    covariance, dims = navigation.covariance, ("navigation_row", "navigation_column")
    sigma = speed_sigma(navigation.path.velocity.value, covariance[:, three(VELOCITY), three(VELOCITY)])
    long_name = "covariance of position (m), velocity (m/s) and attitude (rad), in planet-fixed axes"
    return {
        **{
            dim: _labels(dim, NAVIGATION[: covariance.shape[1]], "part of the navigation state")
            for dim in dims
        },
        "navigation_covariance": described(("time", *dims), covariance, None, long_name),
        "speed_sigma": described("time", sigma, "m/s", f"1 sigma of {VARIABLES['speed'][1]}"),
    }


def measurement_variables(
    setup: FilterSetup, channels: list[Channel], fit: Fit, diverged: Array, name: str
) -> Variables:
    """`name` is "innovation" for a filter, and "residual" for a batch solution."""
    rows = fit.measurements
    long_name = f"{name}: measured less predicted, in its channel's units"
    return {
        "channel": _labels(
            "channel", [f"{c.sensor} {c.name}".strip() for c in channels], "sensor and quantity"
        ),
        "channel_sensor": _labels("channel", [c.sensor for c in channels], "each channel's sensor"),
        "channel_units": _labels("channel", [c.units for c in channels], "each channel's units"),
        "channel_divergence": described("channel", diverged, "s", "time from which the estimate disagrees"),
        "reading_time": described(
            "reading", setup.epochs.time[rows["epoch"]], "s", "time of each measurement"
        ),
        "reading_channel": described(
            "reading", rows["channel"].astype(np.int16), "1", "index of its channel"
        ),
        "reading_rejected": described(
            "reading", (~fit.used).astype(np.uint8), "1", "1 where it was not used"
        ),
        "reading_left_out": described(
            "reading",
            rows["left_out"].astype(np.uint8),
            "1",
            "1 where that was by a repair, or it was withheld",
        ),
        name: described("reading", fit.residual, None, long_name),
        f"{name}_sigma": described("reading", np.sqrt(fit.variance), None, f"1 sigma of the {name}"),
    }


def port_variables(channels: list[Channel]) -> Variables:
    for samples in (channel.samples for channel in channels if channel.samples):
        numbers = xr.Variable("port", np.arange(samples.values.shape[1]) + 1)
        return {"port": numbers, **sample_variables("port", "port", "Pa", samples)}
    return {}


def _active(setup: FilterSetup, fit: Fit) -> list[Parameter]:
    """All but those that are still dormant."""
    variance = np.diag(fit.estimates.whole_covariance[-1])
    return [own for own in setup.parameters.present if own.sigma > 0.0 or variance[own.column] > 0.0]


def parameter_variables(setup: FilterSetup, fit: Fit, prior_covariance: Array) -> Variables:
    """At the last time. A considered parameter keeps its prior."""
    present = _active(setup, fit)
    columns = np.array([parameter.column for parameter in present], dtype=np.intp)
    scale, prior = np.array([parameter.scale for parameter in present]), np.diag(prior_covariance)[columns]
    considered = np.array([parameter.considered for parameter in present], dtype=bool)
    value = np.where(considered, 0.0, fit.estimates.whole_state[-1, columns]) * scale
    variance = np.where(considered, prior, np.diag(fit.estimates.whole_covariance[-1])[columns])
    long_name = "each parameter at the last time, in its own units"
    roles = ["considered" if parameter.considered else "estimated" for parameter in present]
    return {
        "parameter": _labels("parameter", [parameter.name for parameter in present], "parameter"),
        "parameter_units": _labels("parameter", [parameter.units for parameter in present], "its units"),
        "parameter_role": _labels("parameter", roles, "estimated or considered"),
        "parameter_value": described("parameter", value, None, long_name),
        "parameter_value_sigma": described(
            "parameter", np.sqrt(variance) * scale, None, f"1 sigma of {long_name}"
        ),
        "parameter_prior_sigma": described(
            "parameter", np.sqrt(prior) * scale, None, "its 1 sigma before the measurements"
        ),
    }


def state_variables(setup: FilterSetup, fit: Fit) -> Variables:
    """The whole state and its covariance, in SI units, at `reconstruction.covariance_hz`."""
    if not setup.conditioned.scenario.reconstruction.covariance_hz:
        return {}
    third = NAVIGATION[6:] if setup.strapdown else [f"drag direction {axis}" for axis in "xyz"]
    names, scale, columns = [*NAVIGATION[:6], *third, "pressure"], [*SCALES], [*range(PROPAGATED)]
    for parameter in _active(setup, fit):
        names += [parameter.name + f", state {n + 1}" * (n > 0) for n in range(parameter.states)]
        scale += [parameter.scale] * parameter.states
        columns += [(parameter.column or 0) + n for n in range(parameter.states)]
    covariance = fit.estimates.whole_covariance[:, columns][:, :, columns] * np.outer(scale, scale)
    dims = ("state_row", "state_column")
    return {
        **{dim: _labels(dim, names, "part of the state") for dim in dims},
        "state_time": described("state_time", setup.epochs.time[fit.kept], "s", "time from entry interface"),
        "state": described(
            ("state_time", dims[0]), fit.estimates.whole_state[:, columns] * scale, None, "state, in SI units"
        ),
        "state_covariance": described(("state_time", *dims), covariance, None, "its covariance, in SI units"),
    }
