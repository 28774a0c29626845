"""A modelled descent as a function of its unknowns, which are independent and have unit variance.

The first six are the errors of the state at the record's end, each with the error of the extrapolated density
that goes with it. The others are the rest of the density's, the wind's and the ground's errors, and those of
the phases (`phases.py`). They are the process noise of the descent.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from recon.airdata.flow import Flow
from recon.common.planet import GravityField, north_east_up
from recon.common.timeline import Event
from recon.common.uncertain import Uncertain
from recon.common.wind import forecast_wind
from recon.conditioning.record import ConditionedRecord
from recon.descent.atmosphere import Layer
from recon.descent.modelled.motion import TIME, WIDTH, Air, descend
from recon.descent.modelled.phases import Change, changed, changes_of, phases_of
from scenarios.common.constants import Array

STATE = 6
LEVELS = 32  # altitudes at which the air is given
AIR_MODES = 24  # of the density and the wind together
# How much of each counts alike, when those modes are chosen: ln density, and the wind in m/s.
DENSITY_SCALE, WIND_SCALE = 0.02, 3.0


class Flown(NamedTuple):
    rows: Array  # for each time
    events: Array  # for each phase: NaN if it does not start in the modelled stretch


@dataclass(frozen=True)
class DescentModel:
    field: GravityField
    time: float
    state: Array  # position and velocity
    air: Air
    state_modes: Array  # [unknown, element], for the first six unknowns
    air_modes: Array  # [unknown, column of the air, level]
    ground_sigma: float
    phases: NDArray[Any]
    changes: list[Change]
    names: list[str]  # of the phases
    started: list[float]  # the times of those that have begun

    @property
    def size(self) -> int:
        return len(self.air_modes) + 1 + len(self.changes)

    def fly(self, unknowns: Array, times: Array) -> Flown:
        """`times` rise, after the record's end."""
        count = len(self.air_modes)
        columns = self.air.columns + np.tensordot(unknowns[:count], self.air_modes, 1)
        air = Air(self.air.altitude, columns, self.air.ground + self.ground_sigma * float(unknowns[count]))
        start = (self.state + unknowns[:STATE] @ self.state_modes).reshape(2, 3)
        rows, events = np.empty((len(times) + 1, WIDTH)), np.full((len(self.phases), WIDTH), np.nan)
        events[: len(self.started), TIME] = self.started
        phases = changed(self.phases, self.changes, unknowns[count + 1 :])
        descend(
            self.field, air, phases, len(self.started) - 1, start, np.append(self.time, times), rows, events
        )
        events[: len(self.started)] = np.nan
        return Flown(rows[1:], events)


def _flat(quantity: Uncertain) -> Uncertain:
    return quantity.mapped(lambda rows: rows.reshape(*rows.shape[: -quantity.value.ndim], -1))


def _joint_modes(parts: list[Uncertain]) -> Array:
    """`[mode, element]` of the parts side by side. Those that name one source share its modes."""
    blocks, flat = [], [_flat(part) for part in parts]
    for source in dict.fromkeys(name for part in flat for name in part.errors):
        own = [part.errors.get(source, np.zeros((0, part.value.size))) for part in flat]
        most = max(map(len, own))
        blocks.append(np.hstack([np.pad(modes, ((0, most - len(modes)), (0, 0))) for modes in own]))
    size = sum(part.value.size for part in flat)
    return np.vstack([*blocks, np.zeros((size, size))])


def _independent(modes: Array, scale: Array) -> tuple[Array, Array]:
    """The modes of the state and of the air, such that only the first six move the state."""
    triangle = np.asarray(np.linalg.qr(modes, mode="r"))
    _, sizes, shapes = np.linalg.svd(triangle[STATE:, STATE:] / scale, full_matrices=False)
    rest = (sizes[:, None] * shapes * scale)[:AIR_MODES]
    return triangle[:STATE, :STATE], np.vstack([triangle[:STATE, STATE:], rest])


def descent_model(
    conditioned: ConditionedRecord, flow: Flow, layer: Layer, events: Mapping[str, Event], ground: Uncertain
) -> DescentModel:
    """From the last node of `flow`. `ground` is the landing point's altitude."""
    scenario, field, end = conditioned.scenario, conditioned.field, flow[-1:]
    time, position = float(end.time[0]), end.path.position.value[0]
    rows = np.unique(np.linspace(0, len(layer.altitude) - 1, LEVELS).round().astype(np.intp))[::-1]
    altitude, log_density = layer.altitude[rows], layer.density[rows].log()
    wind = forecast_wind(scenario, np.outer(field.site_radius + altitude, north_east_up(position)[2]))
    heat_ratio = scenario.planet.heat_ratio(layer.temperature.value[rows], altitude)
    sound = np.sqrt(heat_ratio * layer.pressure.value[rows] / layer.density.value[rows])
    parts = [end.path.position, end.path.velocity, log_density, wind.mapped(lambda own: own.swapaxes(-1, -2))]
    scale = np.repeat([DENSITY_SCALE, *[WIND_SCALE] * 3], len(rows))
    state_modes, air_modes = _independent(_joint_modes(parts), scale)

    names = ["entry", *scenario.sequence(), "touchdown"]
    started = {name: own for name, own in events.items() if own.time <= time or own.basis == "detected"}
    first = max(
        [0, *(n for n, name in enumerate(names[:-1]) if name in started and started[name].time <= time)]
    )
    phases = phases_of(conditioned.capsule, started)
    return DescentModel(
        field._replace(
            terms=field.terms[:0, :0].copy()
        ),  # beside the drag's error, the harmonics are nothing
        time,
        np.concatenate([position, end.path.velocity.value[0]]),
        Air(altitude, np.vstack([log_density.value, wind.value.T, sound]), float(ground.value[0])),
        state_modes,
        np.pad(air_modes.reshape(len(air_modes), 4, -1), ((0, 0), (0, 1), (0, 0))),
        float(ground.sigma[0]),
        phases,
        list(changes_of(conditioned.capsule, phases, started, first)),
        names,
        [started[name].time if name in started else time for name in names[: first + 1]],
    )
