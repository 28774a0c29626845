"""A radar with narrow beams that are fixed to the body: slant range and range rate along each.

    range = z + (|p| - R - terrain) / cos i        p = r + C (l + z b)        u = p / |p|
    rate  = -b . (C' v + omega x l)

    d range / dr = u / cos i                       d range / d attitude = (p - r) x u / cos i
    d rate / dv  = -C b                            d rate / d attitude  = v x C b

b is the beam and l the antenna's lever arm, in body axes. C takes those to planet-fixed axes, omega is the
angular rate, and R is the site's radius. z is the measured range, so p is the footprint, and the range is a
Newton step from z that puts p on the terrain. That keeps it linear in a height error of any size. The beam's
angle i from the vertical is computed from the reference trajectory and held fixed. The antenna's misalignment
m adds m x b to b. The biases, the scale factor and the clock are those of `radar.py`.

Assumes beams of no width, and slopes that are small beside 1 / tan i. The planet's rotation is left in omega,
where it adds 0.1 mm/s for each metre of l.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cache, cached_property, partial

import numpy as np
from scipy.spatial.transform import Rotation

from recon.common.vectors import (
    Quaternion,
    combine,
    compose,
    cross,
    dot,
    from_rotation_vector,
    length,
    multiply,
    rotate,
)
from recon.conditioning.aiding import Series
from recon.conditioning.record import ConditionedRecord
from recon.estimation.dynamics.model import Dynamics
from recon.estimation.sensors.common.angular_rate import angular_rate
from recon.estimation.sensors.common.channel import Argument, Channel, ErrorModel
from recon.estimation.sensors.common.terrain import height_at
from recon.estimation.sensors.common.terrain_map import map_at
from recon.estimation.sensors.radar import MISHAP, noise_sigmas, sheet_errors
from recon.estimation.sensors.radar_swing import FITTED
from recon.estimation.setup import FilterSetup
from recon.estimation.state.layout import ATTITUDE, PHYSICAL, POSITION, VELOCITY, part, set_part
from recon.estimation.state.parameters import Source
from recon.trajectory.motion import Trajectory
from scenarios.common.constants import Array
from scenarios.common.kernels import kernel
from scenarios.config.schema.sensors import Radar, Sheet

# Indices into `arguments`. 6 to 8 hold omega for a rate, and z, cos i and the terrain for a range,
# which then has a map's level and slope.
BEAM, LEVER_ARM, OMEGA = 0, 3, 6
MEASURED, COSINE, TERRAIN, MAP_LEVEL, MAP_SLOPE = 6, 7, 8, 9, 10
LEAST_COSINE = 0.05  # where the track has a beam above the horizon
TYPICAL_MISALIGNMENT = 0.002  # rad, assumed


@kernel
def predict_slant_range(
    dynamics: Dynamics, k: int, attitude: Quaternion, physical: Array, arguments: Array, jacobian: Array
) -> float:
    w, x, y, z = attitude = compose(from_rotation_vector(part(physical, ATTITUDE)), attitude)
    measured, secant = arguments[MEASURED], 1.0 / arguments[COSINE]
    reach = rotate(attitude, combine(1.0, part(arguments, LEVER_ARM), measured, part(arguments, BEAM)))
    footprint = combine(1.0, part(physical, POSITION), 1.0, reach)
    slope = part(arguments, MAP_SLOPE)
    ground = dynamics.field.site_radius + arguments[TERRAIN] + arguments[MAP_LEVEL] + dot(slope, footprint)
    if len(jacobian):
        gradient = combine(secant / length(footprint), footprint, -secant, slope)
        set_part(jacobian, POSITION, gradient)
        set_part(jacobian, ATTITUDE, cross(reach, gradient))
        set_part(jacobian, PHYSICAL + BEAM, multiply(measured, rotate((w, -x, -y, -z), gradient)))
        jacobian[PHYSICAL + TERRAIN], jacobian[PHYSICAL + MAP_LEVEL] = -secant, -secant
    return float(measured + secant * (length(footprint) - ground))


@kernel
def predict_beam_rate(
    dynamics: Dynamics, k: int, attitude: Quaternion, physical: Array, arguments: Array, jacobian: Array
) -> float:
    w, x, y, z = attitude = compose(from_rotation_vector(part(physical, ATTITUDE)), attitude)
    beam, lever_arm, velocity = part(arguments, BEAM), part(arguments, LEVER_ARM), part(physical, VELOCITY)
    of_antenna = combine(
        1.0, rotate((w, -x, -y, -z), velocity), 1.0, cross(part(arguments, OMEGA), lever_arm)
    )
    if len(jacobian):
        set_part(jacobian, VELOCITY, multiply(-1.0, rotate(attitude, beam)))
        set_part(jacobian, ATTITUDE, cross(velocity, rotate(attitude, beam)))
        set_part(jacobian, PHYSICAL + BEAM, multiply(-1.0, of_antenna))
        set_part(jacobian, PHYSICAL + OMEGA, cross(beam, lever_arm))
    return -dot(beam, of_antenna)


FUNCTIONS = (predict_slant_range, predict_beam_rate)


@dataclass(frozen=True)
class Antenna:
    """One radar's beams, along the best trajectory that is known. Beams count from 0."""

    name: str
    sheet: Radar
    ranges: list[Series]  # of each beam
    setup: FilterSetup

    @property
    def track(self) -> Trajectory:
        return self.setup.track

    def direction(self, beam: int) -> Array:
        """At every epoch, in planet-fixed axes."""
        assert self.track.planet_from_body is not None
        return np.asarray(self.track.planet_from_body.apply(self.sheet.directions[beam]))

    def footprints(self, beam: int) -> Array:
        assert self.track.planet_from_body is not None
        time, measured = self.ranges[beam]
        position = self.track.position.value + self.track.planet_from_body.apply(self.sheet.position_m)
        rows = self.setup.epochs.index(time)
        return np.asarray(position[rows] + measured[:, None] * self.direction(beam)[rows])

    @cached_property
    def terrain(self) -> Argument:
        """At the footprints of one beam after another."""
        footprints = np.vstack([self.footprints(beam) for beam in range(len(self.ranges))])
        return height_at(self.setup, footprints, noise_sigmas(self.sheet)[0], self.name)

    def terrain_under(self, beam: int, time: Array) -> Argument:
        rows = sum(len(own.time) for own in self.ranges[:beam]) + np.searchsorted(
            self.ranges[beam].time, time
        )
        terms = [(parameter, np.asarray(weight)[rows]) for parameter, weight in self.terrain.terms]
        return Argument(0.0, terms, np.asarray(self.terrain.variance)[rows])

    def _realigned(self, fitted: Mapping[str, float]) -> dict[str, Sheet]:
        """The beams as fitted. m x b is too rough for degrees, which also move the footprints."""
        rotation = Rotation.from_rotvec([fitted[f"{self.name} alignment {axis}"] for axis in "xyz"])
        beams = tuple(map(tuple, rotation.apply(self.sheet.directions).tolist()))
        sigma = max(self.sheet.misalignment_rad, FITTED)
        return {self.name: self.sheet.model_copy(update={"beams": beams, "misalignment_rad": sigma})}

    def errors(self, beam: int, channel: Channel, change: Array, own: list[Argument]) -> ErrorModel:
        """The arguments are b with its misalignment, l, and `own`. `change` is dh/dt."""
        name, sheet, add = self.name, self.sheet, self.setup.parameters.add
        source = Source(
            f"the alignment of '{name}'",
            f"sensors.{name}.misalignment_rad",
            TYPICAL_MISALIGNMENT,
            sheets=self._realigned,
        )
        angles = [
            add("altimeter_bias", f"{name} alignment {axis}", "rad", sheet.misalignment_rad, source=source)
            for axis in "xyz"
        ]
        by_angle = np.cross(np.eye(3), direction := sheet.directions[beam])
        arguments = [Argument(direction[n], list(zip(angles, by_angle[:, n], strict=True))) for n in range(3)]
        errors = sheet_errors(
            sheet, self.setup, channel, change, f", beam {beam + 1}" * (len(sheet.beams) > 1)
        )
        return replace(errors, arguments=[*arguments, *map(Argument, sheet.position_m), *own])

    def range_errors(self, beam: int, channel: Channel) -> ErrorModel:
        epochs, time, position = self.setup.epochs, channel.time, self.track.position.value
        radius = np.linalg.norm(position, axis=1)
        cosines = np.maximum(-np.sum(position * self.direction(beam), axis=1) / radius, LEAST_COSINE)
        cosine = cosines[epochs.index(time)]
        change = (epochs.derivative(radius, time) - channel.value * epochs.derivative(cosines, time)) / cosine
        own = [Argument(channel.value), Argument(cosine), self.terrain_under(beam, time)]
        footprints = self.footprints(beam)[np.searchsorted(self.ranges[beam].time, time)]
        own += map_at(self.setup, time, footprints, f"{self.name}, beam {beam + 1}")
        return self.errors(beam, channel, change, own)

    def rate_errors(self, beam: int, channel: Channel) -> ErrorModel:
        rate = -np.sum(self.direction(beam) * self.track.velocity.value, axis=1)
        change = self.setup.epochs.derivative(rate, channel.time)
        return self.errors(beam, channel, change, angular_rate(self.setup, channel.time))


def _by_beam(series: Series | None) -> list[Series]:
    columns = series.value.reshape(len(series.time), -1).T if series and len(series.time) else ()
    return [Series(series.time[np.isfinite(own)], own[np.isfinite(own)]) for own in columns if series]


def _channels(name: str, series: dict[str, Series], sheet: Radar) -> Iterator[Channel]:
    ranges, rates = (_by_beam(series.get(quantity)) for quantity in ("range", "range_rate"))
    antenna = cache(partial(Antenna, name, sheet, ranges))  # so that the beams share one terrain

    def errors(beam: int, setup: FilterSetup, channel: Channel) -> ErrorModel:
        return (Antenna.range_errors if channel.units == "m" else Antenna.rate_errors)(
            antenna(setup), beam, channel
        )

    for quantity, units, beams, sigma, function in zip(
        ("range", "range_rate"), ("m", "m/s"), (ranges, rates), noise_sigmas(sheet), FUNCTIONS, strict=True
    ):
        for beam, (time, value) in enumerate(beams):
            label = quantity + f"_{beam + 1}" * (len(beams) > 1)
            yield Channel(
                name,
                label,
                units,
                time,
                value,
                sigma,
                function,
                errors=partial(errors, beam),
                needs_smoothed=units == "m",
                mishap=MISHAP,
            )


def channels(conditioned: ConditionedRecord) -> list[Channel]:
    found: list[Channel] = []
    for name, series, sheet in conditioned.sensors(Radar, "range", "range_rate"):
        if sheet.beams and conditioned.imu.has_six_axes:
            found += _channels(name, series, sheet)
        elif sheet.beams:
            conditioned.notes.warn(
                f"'{name}' is not used: its beams are fixed to the body, and the record gives no attitude."
            )
    return found
