"""The signature of a radar that swings with the body, although its data sheet says that it points to nadir.

    range - height     = z (1 - cos i) - slope . z b + z (u . db)        cos i = -u . b
    rate  - climb rate = -(b + u) . v - db . v - b . dv

b is body x, db the beam's offset from it, u the vertical, z the measured range, v the velocity of the
track and dv its error. Each term is the weight of a dormant parameter, which is of order 1 for such a
radar and 0 for one that points to nadir. If they are found, the whole model of `radar_beams.py` takes over.
"""

import math
from collections.abc import Mapping
from functools import partial

import numpy as np

from recon.common.planet import north_east_up
from recon.estimation.sensors.common.channel import Channel
from recon.estimation.setup import FilterSetup
from recon.estimation.state.parameters import Source, Term
from scenarios.config.schema.sensors import Radar, Sheet

TYPICAL = 0.1  # of each parameter
FITTED = 0.02  # rad, assumed: the prior sigma of a beam about a direction that a linear model has fitted
DRIFT = 3.0  # m/s, assumed: dv to the north and to the east, for a parameter of 1
OFFSET = 0.1  # rad, assumed: db along body y and z, for a parameter of 1


def _with_beam(name: str, sheet: Radar, fitted: Mapping[str, float]) -> dict[str, Sheet]:
    """Body x itself, unless the offset is large: a small one cannot be told from the vehicle's drift."""
    offsets = [OFFSET * fitted.get(f"{name} beam, offset {axis}", 0.0) for axis in "yz"]
    if math.hypot(*offsets) < FITTED:
        return {name: sheet.model_copy(update={"beams": ((1.0, 0.0, 0.0),)})}
    return {name: sheet.model_copy(update={"beams": ((1.0, *offsets),), "misalignment_rad": FITTED})}


def swing_terms(sheet: Radar, setup: FilterSetup, channel: Channel) -> list[Term]:
    """For the channel's bias. All but the first term take time, so they wait for a smoothed track."""
    if setup.track.planet_from_body is None:
        return []
    name, rows = channel.sensor, setup.epochs.index(channel.time)
    beam, *across = setup.track.planet_from_body[rows].as_matrix().transpose(2, 0, 1)
    (north, east, up), velocity = (
        north_east_up(setup.track.position.value[rows]),
        setup.track.velocity.value[rows],
    )
    level = {"north": np.vecdot(north, beam), "east": np.vecdot(east, beam)}
    if channel.units == "m":
        slope = math.tan(math.radians(setup.conditioned.scenario.terrain.slope_deg))
        weights = {"swing": channel.value * (1.0 + np.vecdot(up, beam))}
        weights |= {f"slope {axis}": -slope * channel.value * part for axis, part in level.items()}
        along = channel.value[:, None] * up
    else:
        weights = {"swing": -np.vecdot(beam + up, velocity)}
        weights |= {f"drift {axis}": -DRIFT * part for axis, part in level.items()}
        along = -velocity
    weights |= {
        f"offset {axis}": OFFSET * np.vecdot(along, own) for axis, own in zip("yz", across, strict=True)
    }
    source = Source(
        f"the direction of '{name}'",
        f"sensors.{name}.beams",
        TYPICAL,
        sheets=partial(_with_beam, name, sheet),
    )
    return [
        (setup.parameters.add("altimeter_bias", f"{name} beam, {part}", "", 0.0, source=source), weight)
        for part, weight in weights.items()
        if setup.smoothed or part == "swing"
    ]
