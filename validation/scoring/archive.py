"""An estimate of a real flight beside NASA's own reconstruction."""

import numpy as np
import xarray as xr

from scenarios import InputError, flight_profile
from scenarios.common.constants import Array
from scenarios.common.times import SAME_TIME
from scenarios.datasets.variables import VARIABLES
from validation.scoring.errors import require, score_dataset

EXPONENTIAL = ("density", "pressure")
DROP_TESTS = {"phoenix": 0.615}  # C_D0 in the drop test on Earth, Dutta 3.3
CAVEATS = {  # docs/reference/validation/flights.md has the measurements behind these
    "pathfinder": (
        "NASA's trajectory was shifted to meet the landing site, so one flown from the published entry state "
        "lies a constant distance from it. Above 100 km NASA's densities imply another bias of the "
        "accelerometer than the record shows."
    ),
    "phoenix": (
        "NASA's radius is rounded to 100 m, which is far more than our sigma early in the entry. Its "
        "trajectory ends 1.1 km above the ground, so it is no reference at touchdown."
    ),
}


def archived(flight: str, estimate: xr.Dataset) -> xr.Dataset:
    """NASA's profile, with an altitude above the same site radius as the estimate's."""
    profile = flight_profile(flight)
    site = float(estimate.radius[0] - estimate.altitude[0])
    return profile.assign(altitude=(profile.radius - site).assign_attrs(units="m"))


def _at(time: Array, estimate: xr.Dataset, name: str) -> tuple[Array, Array]:
    own, values = estimate.time.values, estimate[name].values
    sigma = np.interp(time, own, estimate[f"{name}_sigma"].values)
    if name in EXPONENTIAL:
        return np.exp(np.interp(time, own, np.log(values))), sigma
    return np.interp(time, own, np.unwrap(values, period=360.0) if name == "longitude" else values), sigma


def compare(flight: str, estimate: xr.Dataset) -> xr.Dataset:
    """The estimate of a real flight less NASA's profile, at the archive's times.

    Both come from the same accelerations and share most of their errors, so error over sigma is no test of
    the sigmas.

    Parameters
    ----------
    flight : str
        "pathfinder" or "phoenix".
    estimate : xarray.Dataset
        From `recon.reconstruct`, for that flight's record.

    Returns
    -------
    xarray.Dataset
        Laid out as by `score`. `<name>_sigma` is the estimate's own, and `<name>_reference_sigma` is NASA's
        1 sigma where it gives one.

    Examples
    --------
    >>> import recon, scenarios, validation
    >>> estimate = recon.reconstruct("pathfinder", scenarios.flight_record("pathfinder"), method="drag")
    >>> validation.compare("pathfinder", estimate).attrs["reference"]
    'NASA PDS'
    """
    require(estimate, "estimate", ("radius", "altitude", "altitude_sigma", "extrapolated"))
    if estimate.attrs.get("synthetic"):
        raise InputError(
            "estimate: it is of a synthetic flight, which NASA never flew. Score it against its truth."
        )
    if "modelled" in estimate:  # NASA's is compared with what was measured
        estimate = estimate.isel(time=estimate.modelled.values == 0)
    own = estimate.time.values
    profile = archived(flight, estimate).sel(time=slice(own[0] - SAME_TIME, own[-1] + SAME_TIME))
    time = profile.time.values
    if not len(time):
        raise InputError(f"estimate: it shares no time with NASA's profile of {flight}. Check entry.time_s.")
    names = [name for name in VARIABLES if name in profile and f"{name}_sigma" in estimate]
    compared = {name: (profile[name].values, *_at(time, estimate, name)) for name in names}
    extrapolated = np.interp(time, own, estimate.extrapolated.values) > 0.0
    theirs = {
        f"{name}_reference_sigma": sigma.assign_attrs(long_name=f"NASA's 1 sigma of {name}").variable
        for name in names
        if (sigma := profile.get(f"{name}_sigma")) is not None
    }
    return score_dataset(time, compared, extrapolated, estimate, "NASA PDS", theirs)
