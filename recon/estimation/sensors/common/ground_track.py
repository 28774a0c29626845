"""The terrain straight below a vehicle whose track over the ground is only roughly known.

    height = elevation + hills(s) + roughness(s) + slope . (x - s d) + slope . dv t

s is the distance flown over the ground, and the hills and the roughness are smooth processes in it. That is
right for a straight track at a known speed. x is the displacement and d the track's mean direction, so the
next term is what a track that turns finds of the slope to its side. dv is the error of its velocity.
"""

from functools import partial

import numpy as np

from recon.common.planet import north_east_up
from recon.common.wind import mean_wind, prior_sigma
from recon.estimation.sensors.common.terrain import HILLS, elevation, reliefs
from recon.estimation.setup import FilterSetup
from recon.estimation.state.layout import VELOCITY, three
from recon.estimation.state.parameters import Term
from recon.estimation.state.processes import smooth_process
from scenarios.common.constants import Array

SELDOM = 3.0  # the square of a random horizontal vector exceeds this times its mean once in 20


def _ground_velocity(setup: FilterSetup) -> tuple[Array, Array]:
    """The horizontal velocity, and the mean square of its error, which near the ground is as large as it is.

    Without gyros that error is the wind's. With them it is the entry's attitude error acting on all the
    velocity lost since, and the vehicle is also known to drift more or less with the wind.
    """
    scenario, track, start = setup.conditioned.scenario, setup.track, setup.conditioned.start
    position, velocity = track.position.value, track.velocity.value
    up = north_east_up(position)[2]
    level = velocity - up * np.einsum("ki,ki->k", velocity, up)[:, None]
    altitude = np.maximum(np.linalg.norm(position, axis=1) - setup.conditioned.field.site_radius, 0.0)
    variance = 2.0 * prior_sigma(scenario, altitude) ** 2
    if track.planet_from_body is not None:
        inertial = start.attitude_sigma**2 * np.sum((velocity - start.velocity) ** 2, axis=1)
        inertial += np.sum(start.modes[:, three(VELOCITY)] ** 2)
        inertial_weight = np.where(variance > 0.0, variance / np.maximum(variance + inertial, 1e-30), 1.0)
        level += (1.0 - inertial_weight[:, None]) * (mean_wind(scenario, position) - level)
        variance = inertial_weight * inertial
    return level, variance


def height_below(setup: FilterSetup, time: Array) -> list[Term]:
    """At each time.

    The roughness moves at a speed that is seldom exceeded. A smooth process that moves faster than its model
    is not followed, and is taken for a fault.
    """
    epochs, (level, variance), ones = setup.epochs, _ground_velocity(setup), np.ones(len(time))
    duration, rows = epochs.duration * (epochs.time + epochs.duration > time[0]), epochs.index(time)
    steps = [np.sqrt(np.sum(level**2, axis=1) + factor * variance) * duration for factor in (1.0, SELDOM)]
    add, terms = partial(setup.parameters.add, "terrain"), list[Term]([(elevation(setup), ones)])
    for (name, sigma, length, source), step in zip(reliefs(setup), steps, strict=True):
        terms.append((add(name, "m", sigma, smooth_process(step / length), source=source), ones))

    moved, flown = (np.cumsum(own, axis=0)[rows] for own in (level * duration[:, None], steps[0]))
    aside = moved - np.outer(flown, flown @ moved / max(flown @ flown, 1e-30))
    aside = (aside - aside[-1]) @ np.linalg.svd(aside - aside[-1], full_matrices=False)[2][0]
    adrift, hills = np.cumsum(np.sqrt(variance) * duration)[rows], reliefs(setup)[0]
    for name, distance in (("aside", aside), ("adrift", adrift - adrift[-1])):
        terms.append((add(f"{hills.name}, {name}", "m", hills.sigma, source=HILLS), distance / hills.length))
    return terms
