"""The figures of a flight test: its track in kilometres, its attitude, and its withheld measurements."""

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from scipy.spatial.transform import Rotation

from scenarios import InputError, Record
from scenarios.common.constants import Array
from scenarios.common.errors import suggest
from validation.figures.style import (
    BLUE,
    ESTIMATE,
    REFERENCE,
    THIN,
    TIME,
    VERMILION,
    bands,
    keeping_limits,
    label,
    mark_events,
)
from validation.scoring.resampling import wrapped


def _offsets(estimate: xr.Dataset, latitude: Array, longitude: Array) -> tuple[Array, Array]:
    """East and north of the start in km, from geodetic degrees."""
    first = estimate.isel(time=0)
    per_degree = 1e-3 * np.radians(float(first.radius))
    east = wrapped(longitude - float(first.longitude)) * np.cos(np.radians(float(first.latitude)))
    return per_degree * east, per_degree * (latitude - float(first.geodetic_latitude))


def local_track(
    axis: Axes, estimate: xr.Dataset, reference: xr.Dataset | None = None, record: Record | None = None
) -> None:
    """Draw the ground track to scale, in kilometres from the start.

    Parameters
    ----------
    axis : matplotlib.axes.Axes
        Where to draw.
    estimate : xarray.Dataset
        From `recon.reconstruct`.
    reference : xarray.Dataset, optional
        A truth.
    record : Record, optional
        Its GNSS fixes are drawn.

    Examples
    --------
    >>> import recon, truthsim, validation
    >>> from matplotlib.figure import Figure
    >>> truth, record = truthsim.simulate("drop_test")
    >>> estimate = recon.reconstruct("drop_test", record)
    >>> validation.figures.local_track(Figure().add_subplot(), estimate, truth, record)
    """
    for track, style, name in ((estimate, ESTIMATE, "estimate"), (reference, REFERENCE, "truth")):
        if track is not None:
            axis.plot(
                *_offsets(estimate, track.geodetic_latitude.values, track.longitude.values),
                **style,
                label=name,
            )
    for stream in record.holding("gnss_latitude").values() if record else ():
        place = np.degrees([stream.data["gnss_latitude"], stream.data["gnss_longitude"]])
        fixes = _offsets(estimate, *place[:, place.any(axis=0)])
        axis.plot(*fixes, ".", color=VERMILION, markersize=3, zorder=2, label="GNSS fixes")
    axis.plot(0.0, 0.0, "o", color=BLUE, markersize=5, label="start")
    axis.set(xlabel="East of the start [km]", ylabel="North of the start [km]")
    axis.set_aspect("equal", "datalim")


def _tilt(flight: xr.Dataset) -> tuple[Array, Array]:
    """The angle from the zenith to body x in degrees, and the axis about which it grows."""
    nose = Rotation.from_quat(flight.quaternion.values, scalar_first=True).apply([1.0, 0.0, 0.0])
    up = flight.position.values / flight.radius.values[:, None]
    sine = np.linalg.norm(normal := np.cross(up, nose), axis=1)
    return np.degrees(np.arctan2(sine, np.sum(up * nose, axis=1))), normal / np.maximum(sine, 1e-12)[:, None]


def tilt(axis: Axes, estimate: xr.Dataset, reference: xr.Dataset | None = None) -> None:
    """Draw the angle between the body's x axis and the zenith, in its 1 and 3 sigma bands.

    Parameters
    ----------
    axis : matplotlib.axes.Axes
        Where to draw.
    estimate : xarray.Dataset
        With an attitude.
    reference : xarray.Dataset, optional
        A truth.

    Examples
    --------
    >>> import recon, truthsim, validation
    >>> from matplotlib.figure import Figure
    >>> truth, record = truthsim.simulate("drop_test")
    >>> validation.figures.tilt(Figure().add_subplot(), recon.reconstruct("drop_test", record), truth)
    """
    angle, normal = _tilt(estimate)
    if "navigation_covariance" in estimate:
        covariance = estimate.navigation_covariance.values[:, 6:, 6:]
        sigma = np.degrees(np.sqrt(np.einsum("ki,kij,kj->k", normal, covariance, normal)))
    else:
        sigma = np.linalg.norm(normal * estimate.quaternion_sigma.values, axis=1)
    axis.plot(estimate.time, angle, **THIN, label="estimate")
    if reference is not None:
        axis.plot(reference.time, _tilt(reference)[0], **REFERENCE, label="truth")
    with keeping_limits(axis):
        bands(axis, estimate.time.values, angle, sigma)
    axis.set(xlabel=TIME, ylabel="Body x from the zenith [deg]")
    mark_events(axis, estimate)


def withheld(axis: Axes, channel: str, estimate: xr.Dataset) -> None:
    """Draw one channel's withheld measurements less their predictions, with bars of 2 sigma about zero.

    Parameters
    ----------
    axis : matplotlib.axes.Axes
        Where to draw.
    channel : str
        A channel in the table of `validation.score_withheld`.
    estimate : xarray.Dataset
        From which measurements were withheld.

    Examples
    --------
    >>> import recon, scenarios, truthsim, validation
    >>> from matplotlib.figure import Figure
    >>> scenario = scenarios.load("drop_test", {"reconstruction.withhold.gnss.spans": [[60.0, 80.0]]})
    >>> estimate = recon.reconstruct(scenario, truthsim.simulate(scenario)[1])
    >>> validation.figures.withheld(Figure().add_subplot(), "gnss north", estimate)
    """
    names = estimate.channel.values[estimate.reading_channel.values]
    held = estimate.reading_withheld.values == 1 if "reading_withheld" in estimate else names == ""
    if not (own := held & (names == channel)).any():
        choices = dict.fromkeys(map(str, names[held]))
        raise InputError(f"channel: nothing of '{channel}' was withheld. {suggest(channel, choices)}")
    time, reach = estimate.reading_time.values[own], 2.0 * estimate.withheld_residual_sigma.values[own]
    axis.vlines(time, -reach, reach, color="#a6cee8", linewidth=2.0, label="2 sigma")
    axis.plot(time, estimate.withheld_residual.values[own], ".", color=BLUE, markersize=4, label="withheld")
    unit = str(estimate.channel_units.values[estimate.reading_channel.values[own][0]])
    axis.set(xlabel=TIME, ylabel=label("measured less predicted", unit))
    axis.set_title(channel, parse_math=False, usetex=False)  # a user may have chosen the name
