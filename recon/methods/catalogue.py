"""The methods by name, and which of them a record supports."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from recon.airdata.result import Result
from recon.conditioning.record import ConditionedRecord
from recon.descent.modelled.continuation import ends_early
from recon.estimation.assembly.problem import is_aided
from recon.estimation.method import by_batch, by_filter
from recon.estimation.solvers.fit import SMOOTHERS
from recon.methods import direct
from scenarios import InputError
from scenarios.common.errors import suggest
from scenarios.config.schema.sensors import PressurePorts


@dataclass(frozen=True)
class Method:
    needs: tuple[str, ...]
    run: Callable[..., Result]  # of the record, and of the measurements and the smoother, or else a departure
    aided: bool = False  # whether it uses every sensor, and a user's own measurements
    smooths: bool = False


LATERAL, ATTITUDE = "the two lateral accelerometers", "gyros or a recorded attitude"
PORTS = "heat-shield pressures, with their data sheet in the scenario"
METHODS = {
    "drag": Method((), partial(direct.without_lift, ratios=False)),
    "ratios": Method((LATERAL,), partial(direct.without_lift, ratios=True)),
    "inertial": Method((LATERAL, ATTITUDE), partial(direct.with_attitude, ratios=False)),
    "aerodatabase": Method((LATERAL, ATTITUDE), partial(direct.with_attitude, ratios=True)),
    "pressure": Method((LATERAL, ATTITUDE, PORTS), direct.with_ports),
    "batch": Method((), by_batch, aided=True),
    "ekf": Method((), partial(by_filter, unscented=False), aided=True, smooths=True),
    "ukf": Method((), partial(by_filter, unscented=True), aided=True, smooths=True),
}
DEFAULT_SMOOTHER = "rts"
BEST_FIRST = ("inertial", "ratios", "drag")  # with nothing to aid it, a filter adds nothing to these


def check_names(name: str, smoother: str) -> None:
    if smoother not in SMOOTHERS:
        raise InputError(f"smoother: there is no '{smoother}'. {suggest(smoother, SMOOTHERS)}")
    if name != "auto" and name not in METHODS:
        raise InputError(f"method: there is no '{name}'. {suggest(name, ['auto', *METHODS])}")


def uses_every_sensor(name: str) -> bool:
    return name == "auto" or METHODS[name].aided


def uses_ports(name: str) -> bool:
    return uses_every_sensor(name) or PORTS in METHODS[name].needs


def _only(name: str, usable: list[str], why_not: str) -> str:
    if name != "auto" and name not in usable:
        raise InputError(f"Method '{name}' {why_not}. Use {' or '.join(usable)}.")
    return "ekf" if name == "auto" else name


def choose_method(conditioned: ConditionedRecord, name: str) -> str:
    """`name`, if the record supports it. For `auto`, the best that it does."""
    held = {LATERAL: conditioned.imu.has_lateral_axes, ATTITUDE: conditioned.imu.has_attitude}
    held[PORTS] = bool(conditioned.scenario.sheets(PressurePorts)) and any(
        "port_pressure" in series for series in conditioned.series.values()
    )
    supported = [method for method in METHODS if all(held[need] for need in METHODS[method].needs)]
    if conditioned.scenario.entry.finds_heading:
        return _only(name, [own for own in supported if METHODS[own].aided], "cannot find a heading")
    if not conditioned.scenario.is_entry:
        usable = [own for own in supported if METHODS[own].aided or own == "inertial"]
        name = "inertial" if name == "auto" and not is_aided(conditioned) else name
        return _only(name, usable, "is for an entry with a [vehicle], and this flight is none")
    if name == "auto":
        lands = "touchdown" in conditioned.known and ends_early(conditioned)
        return (
            "ekf"
            if is_aided(conditioned) or lands
            else next(method for method in BEST_FIRST if method in supported)
        )
    if name not in supported:
        lacks = ", and ".join(need for need in METHODS[name].needs if not held[need])
        raise InputError(
            f"Method '{name}' needs {lacks}, from the entry to the parachute, and the record does not "
            f"have that. Use {' or '.join(supported)}."
        )
    return name
