"""When the flight was: UTC, the local solar time and the season."""

import xarray as xr

from recon.common.variables import described
from scenarios import Scenario
from scenarios.common.utc import tai_of, tdb_of, utc_of
from scenarios.models.sun import season_and_noon, solar_time


def with_dates(estimate: xr.Dataset, scenario: Scenario) -> xr.Dataset:
    """UTC needs `entry.epoch`. The other two also need the planet's orientation and its orbit."""
    if scenario.entry.epoch is None:
        return estimate
    tai = tai_of(scenario.entry.epoch) + estimate.time.values
    variables = {"utc": described("time", utc_of(tai), None, "UTC at the vehicle")}
    if (orientation := scenario.planet.own_orientation) and orientation.solar_orbit:
        season, noon = season_and_noon(orientation, tdb_of(tai))
        hours = solar_time(estimate.longitude.values, noon)
        variables |= {
            "local_solar_time": described("time", hours, "h", "local true solar time, of 24 to a solar day"),
            "solar_longitude": described("time", season, "degree", "season Ls, from the northern spring"),
        }
    return estimate.assign(variables).assign_attrs(epoch=scenario.entry.epoch)
