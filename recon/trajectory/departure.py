"""What a filter found amiss in a flight, as error sources for the stages that cannot repair it themselves.

    error of a direct trajectory = (it - the filter's) + the filter's own error

The first term is known, and is kept as one error mode, so the direct method's values stay its own.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.interpolate import make_interp_spline

from recon.common.uncertain import Uncertain, error
from recon.trajectory.motion import Trajectory
from scenarios.common.constants import Array
from scenarios.common.times import nearest_index

DEPARTURE = "departure from the scenario"


def _speed_curvature(velocity: Uncertain) -> Uncertain:
    """|v + d| - |v| - u . d along the direction u of v: what the difference d adds beyond first order."""
    difference, speed = velocity.errors[DEPARTURE][0], np.linalg.norm(velocity.value, axis=1)
    direction = velocity.value / np.maximum(speed, 1e-30)[:, None]
    excess = np.linalg.norm(velocity.value + difference, axis=1) - speed - np.vecdot(direction, difference)
    return error(f"{DEPARTURE}, speed", [excess[:, None] * direction])


@dataclass(frozen=True)
class Departure:
    repaired: Trajectory  # the filter's, with its errors
    axial: Array  # `[mode, time]`: the errors that the causes add to the axial force
    ground: Uncertain | None  # the landing point's altitude, if the scenario's is in doubt

    def _at(self, time: Array, values: Array, axis: int) -> Array:
        known = self.repaired.time
        return np.asarray(make_interp_spline(known, values, 1, axis=axis)(np.clip(time, known[0], known[-1])))

    def deceleration_error(self, time: Array) -> Uncertain:
        if not len(self.axial):
            return Uncertain(np.zeros(len(time)))
        return error(f"{DEPARTURE}, axial force", self._at(time, self.axial, 1))

    def _widened(self, time: Array, own: Uncertain, difference: Array, filtered: Uncertain) -> Uncertain:
        errors = {f"{DEPARTURE}: {name}": self._at(time, modes, 1) for name, modes in filtered.errors.items()}
        return own + Uncertain(np.zeros_like(difference), errors | {DEPARTURE: difference[None]})

    def covering(self, path: Trajectory) -> Trajectory:
        """The path with errors that reach the filter's trajectory. Beyond that one's end they are held."""
        repaired, time = self.repaired, path.time
        position, velocity = (
            self._widened(time, own, self._at(time, self._apart(time, own.value, other.value), 0), other)
            for own, other in ((path.position, repaired.position), (path.velocity, repaired.velocity))
        )
        path = replace(path, position=position, velocity=velocity + _speed_curvature(velocity))
        if path.planet_from_body is None or repaired.planet_from_body is None:
            return path
        assert path.attitude_error is not None
        assert repaired.attitude_error is not None
        rows = nearest_index(repaired.time, time)
        apart = (repaired.planet_from_body[rows] * path.planet_from_body.inv()).as_rotvec()
        return replace(
            path, attitude_error=self._widened(time, path.attitude_error, apart, repaired.attitude_error)
        )

    def _apart(self, time: Array, own: Array, other: Array) -> Array:
        """The filter's values less the path's, at the filter's times."""
        known = self.repaired.time
        apart = other - make_interp_spline(time, own, 1)(np.clip(known, time[0], time[-1]))
        inside = np.flatnonzero((known >= time[0]) & (known <= time[-1]))
        return np.asarray(apart[np.clip(np.arange(len(known)), inside[0], inside[-1])])
