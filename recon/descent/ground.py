"""The ground of a terrain map, as the reconstruction knows it.

    ground altitude = map + datum radius - site's radius          or, for a map of radii, map - site's radius

The datum is that of the scenario's gravity field, so what the field omits is an error of the whole map's
level.
"""

import numpy as np

from recon.common.omitted_gravity import datum_error
from recon.common.planet import datum_radius
from recon.common.uncertain import Uncertain
from recon.conditioning.record import ConditionedRecord
from recon.trajectory.motion import Trajectory
from scenarios.common.constants import Array
from scenarios.models.terrain.grid import values_below
from scenarios.models.terrain.reading import TerrainMap


def base_altitude(conditioned: ConditionedRecord, terrain: TerrainMap, points: Array) -> Array:
    """What the map's values count from, above the site's radius."""
    field = conditioned.field
    base = (
        datum_radius(field, points) if terrain.above_datum else np.full(len(points), field.reference_radius)
    )
    return np.asarray(base - field.site_radius)


def level_error(conditioned: ConditionedRecord) -> Uncertain:
    terrain = conditioned.terrain
    return datum_error(conditioned.field) if terrain and terrain.above_datum else Uncertain(np.zeros(1))


def mapped_ground(conditioned: ConditionedRecord, path: Trajectory) -> Uncertain | None:
    """Its altitude below the trajectory's end, or None without a map there."""
    if (terrain := conditioned.terrain) is None:
        return None
    end = path.position.value[-1:]
    altitude = values_below(terrain.grid, end) + base_altitude(conditioned, terrain, end)
    return (
        conditioned.surface.altitude + level_error(conditioned) + altitude
        if np.isfinite(altitude[0])
        else None
    )
