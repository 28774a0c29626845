"""The signature of a radar that swings with the body, although its data sheet says that it points to nadir.

    range - height     = z (1 - cos i) - slope . z b + z (u . db)        cos i = -u . b
    rate  - climb rate = -(b + u) . v - db . v

b is body x, db the beam's offset from it, u the vertical, z the measured range and v the velocity. Each term
is the weight of a dormant parameter, which is of order 1 for such a radar and 0 for one that points to nadir.
They are small corrections for the diagnosis to find. `radar_beams.py` has the whole model.
"""

import math

import numpy as np

from recon.common.planet import north_east_up
from recon.estimation.sensors.common.channel import Channel
from recon.estimation.setup import FilterSetup
from recon.estimation.state.parameters import Source, Term

TYPICAL = 0.1  # of each parameter
OFFSET = 0.1  # rad, assumed: db along body y and z, for a parameter of 1


def swing_terms(setup: FilterSetup, channel: Channel) -> list[Term]:
    """For the channel's bias. The slope and the offset take time, so they wait for a smoothed track."""
    if setup.track.planet_from_body is None:
        return []
    name, rows = channel.sensor, setup.epochs.index(channel.time)
    beam, *across = setup.track.planet_from_body[rows].as_matrix().transpose(2, 0, 1)
    (north, east, up), velocity = (
        north_east_up(setup.track.position.value[rows]),
        setup.track.velocity.value[rows],
    )
    if channel.units == "m":
        cosine, slope = (
            -np.vecdot(up, beam),
            math.tan(math.radians(setup.conditioned.scenario.terrain.slope_deg)),
        )
        weights = [
            1.0 - cosine,
            *(OFFSET * np.vecdot(up, axis) for axis in across),
            *(-slope * np.vecdot(axis, beam) for axis in (north, east)),
        ]
        weights = [channel.value * weight for weight in weights]
    else:
        weights = [-np.vecdot(beam + up, velocity), *(-OFFSET * np.vecdot(axis, velocity) for axis in across)]
    source = Source(
        f"the direction of '{name}'",
        f"sensors.{name}.beams",
        TYPICAL,
        action="allowed for a beam that swings with the body. Give its direction in the data sheet",
    )
    parts = ("swing", "beam offset y", "beam offset z", "slope north", "slope east")[
        : None if setup.smoothed else 1
    ]
    return [
        (setup.parameters.add("altimeter_bias", f"{name} {part}", "", 0.0, source=source), weight)
        for part, weight in zip(parts, weights, strict=False)
    ]
