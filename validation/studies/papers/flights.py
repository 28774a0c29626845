"""Withers 3.6, 4.1 and 4.6, and Christian V.F: flights through Pathfinder's reconstructed atmosphere."""

import numpy as np
import xarray as xr

from scenarios.common.constants import Array
from scenarios.config.schema.entry import ELEMENTS
from validation.scoring.summary import rms
from validation.studies.papers import pathfinder
from validation.studies.papers.experiment import (
    BOTH,
    HEIGHT,
    REAL,
    SYNTHETIC,
    Chart,
    Experiment,
    Finding,
    against,
)
from validation.studies.papers.pathfinder import (
    Changes,
    apart,
    by_drag,
    change_in,
    largest,
    nominal,
    through_own_atmosphere,
    within,
)

TIME = "Time from entry [s]"
ARCHIVED = dict(zip(ELEMENTS, (3597.2, 23.0, 343.67, 7444.7, -16.85, 255.41), strict=True))  # Withers 4.1
NAMES = ("radius", "latitude", "longitude", "speed", "flight-path angle", "azimuth")
LANDINGS = {0.0: (16.9, 323.6), 1.0: (18.2, 327.3), 10.0: (19.2, 330.2)}  # Withers 4.6, by density scale
MORTAR, ROCKETS = 171.4, 299.1  # s: Christian Table 2
ON_TIME = {"segments.parachute": {"start_dynamic_pressure_pa": False, "start_time_s": MORTAR}}


def _capsule_alone(state: dict[str, float], scale: float = 1.0, *changes: Changes) -> xr.Dataset:
    """As Withers flew it: from the archive's entry state to the ground, with no parachute."""
    bare = {"segments": False, "simulation.start_s": 0.0, "atmosphere.density_scale": scale}
    return through_own_atmosphere(bare, {"entry": {"frame": "planet", "alpha_deg": 0.0} | state}, *changes)


def entry_state() -> Experiment:
    entry, landed = pathfinder.scenario().entry, _capsule_alone(ARCHIVED).isel(time=-1)
    moved, findings, lines = {}, [], {}
    for key, name in zip(ELEMENTS, NAMES, strict=True):
        sigma = getattr(entry.sigma, key)
        other = _capsule_alone(ARCHIVED | {key: ARCHIVED[key] + sigma}).isel(time=-1)
        moved[name] = apart(other, landed)
        findings.append(Finding(f"Landing moved by one sigma of {name}", SYNTHETIC, moved[name], "km"))
        if name in ("latitude", "longitude"):
            sensitivity = float(other[name] - landed[name]) / sigma
            findings.append(
                against(
                    f"Shift of the landing {name}, over that at entry",
                    SYNTHETIC,
                    sensitivity,
                    "1",
                    "1",
                    0.85,
                    1.15,
                )
            )
        else:
            shifted = by_drag(pathfinder.real_record(), {f"entry.{key}": getattr(entry, key) + sigma})
            lines[name] = change_in("temperature", shifted)
    lead = min(moved["radius"], moved["flight-path angle"]) / max(moved["speed"], moved["azimuth"])
    findings.append(
        against(
            "Radius or flight path, over speed or azimuth, at the least",
            SYNTHETIC,
            lead,
            "1",
            "matter most",
            1,
            1000,
        )
    )
    findings += [
        Finding(f"Rms change in temperature below 100 km, by {name}", REAL, rms(within(curve, 0, 100)), "K")
        for name, curve in lines.items()
    ]
    return Experiment(
        "The capsule is flown from the archive's entry state, with each element moved by its published "
        "sigma.",
        findings,
        [Chart(REAL, "Change in temperature [K]", HEIGHT, lines)],
        "Withers left the effect on the profile for later. A wrong radius slides the whole profile up or "
        "down.",
    )


def air() -> Experiment:
    findings, lines = [], {}
    for scale, place in LANDINGS.items():
        truth = _capsule_alone(ARCHIVED, scale)
        lines[f"{scale:g} times the air"] = truth.longitude.values, 1e-3 * truth.altitude.values
        for name, paper in zip(("latitude", "longitude"), place, strict=True):
            words, ours = f"{scale:g} times the air: landing {name}", float(truth[name][-1])
            findings.append(against(words, SYNTHETIC, ours, "degree", f"{paper:g}", paper - 0.1, paper + 0.1))
    with pathfinder.drag_of_two() as fixed:
        east = float(_capsule_alone(ARCHIVED, 10.0, fixed).longitude[-1])
    findings.append(Finding("10 times the air, and C_D of 2: landing longitude", SYNTHETIC, east, "degree"))
    landings = np.array([east for _, east in LANDINGS.values()]), np.zeros(3)
    return Experiment(
        "The capsule is flown from the archive's entry state, through the reconstructed atmosphere with its "
        "density times 0, 1 and 10.",
        findings,
        [Chart(SYNTHETIC, "East longitude [deg]", HEIGHT, lines, landings)],
        "At ten times the density we fly about 10 km farther. The likely cause is the drag coefficient: "
        "Withers's is a function of altitude, so it keeps its large rarefied values in the denser air, "
        "where ours falls.",
    )


def _flown_again(estimate: xr.Dataset) -> tuple[xr.Dataset, xr.Dataset, Array]:
    """The estimate until the mortar, the flight through its atmosphere, and the distance between them."""
    own = estimate.sel(time=slice(0.0, MORTAR - 0.1))
    truth = through_own_atmosphere(ON_TIME, estimate=estimate).interp(time=own.time)
    return own, truth, np.linalg.norm(truth.position.values - own.position.values, axis=1)


def round_trip() -> Experiment:
    estimate, truth, distance = _flown_again(nominal())
    alpha = float(truth.alpha_total.weighted(truth.deceleration).mean())
    closer = _flown_again(by_drag(pathfinder.real_record(), {"reconstruction.assumed_alpha_deg": alpha}))[2]
    time, residual = estimate.time.values, 100.0 * (truth.deceleration / estimate.deceleration - 1.0).values
    residual_rms = rms(within((residual, 1e-3 * estimate.altitude.values), 0, 100))
    findings = [
        Finding("Rms residual of the deceleration below 100 km", SYNTHETIC, residual_rms, "%", "not studied"),
        Finding("Largest error of the position", SYNTHETIC, largest(distance), "m", "good, but puzzling"),
        Finding("The same, with the angle of attack as flown", SYNTHETIC, largest(closer), "m"),
    ]
    sides = {"real record": estimate, "flown again, synthetic": truth}
    distances = {"assuming 2 deg": (time, distance), f"assuming {alpha:.1f} deg": (time, closer)}
    return Experiment(
        "The simulator flies the published entry state through the real record's atmosphere.",
        findings,
        [
            Chart(
                BOTH,
                TIME,
                "Deceleration [m/s²]",
                {name: (time, own.deceleration.values) for name, own in sides.items()},
            ),
            Chart(BOTH, TIME, "Distance apart [m]", distances),
        ],
        "The simulator and the reconstruction share no dynamics, so this closes a loop through both. Most "
        "of the difference comes from the angle of attack: 'drag' assumes 2 degrees, and the simulated "
        "capsule flies at less.",
    )


def canopy_drag() -> Experiment:
    flown = {
        drag: through_own_atmosphere(ON_TIME, {"segments.parachute.canopy.drag_coefficient": drag})
        for drag in (0.41, 0.5)
    }
    late = {drag: float(truth.event_time.sel(event="rockets")) - ROCKETS for drag, truth in flown.items()}
    time = np.arange(MORTAR, ROCKETS + min(late.values()))
    fast, slow = (truth[["altitude", "speed"]].interp(time=time) for truth in flown.values())
    findings = [
        Finding(f"C_D0 {drag:.2f}: rockets fire, after the real ones", SYNTHETIC, late[drag], "s")
        for drag in flown
    ]
    findings += [
        against(
            "The delay with 0.50, over that with 0.41",
            SYNTHETIC,
            abs(late[0.5] / late[0.41]),
            "1",
            "0.50 fits better",
            0,
            1,
        ),
        Finding(
            "Largest difference in altitude between the two",
            SYNTHETIC,
            largest((slow - fast).altitude.values),
            "m",
        ),
        Finding(
            "Largest difference in speed between the two",
            SYNTHETIC,
            largest((slow - fast).speed.values),
            "m/s",
        ),
    ]
    lines = {}
    for drag, truth in flown.items():
        descent = truth.sel(time=slice(MORTAR, None))
        lines[f"C_D0 {drag:.2f}"] = descent.time.values, 1e-3 * descent.altitude.values
    return Experiment(
        "The simulator flies the real record's atmosphere, opens the parachute at the real time, and "
        "descends with each C_D0.",
        findings,
        [Chart(SYNTHETIC, TIME, HEIGHT, lines, (np.array([ROCKETS]), np.array([0.09])))],
        "Christian compares with Spencer's trajectory, and is within 750 m and 18 m/s of it with 0.50. We "
        "do not have that trajectory, so we compare with the time at which the real rockets fired. Both "
        "descents are early, in good part because the published entry state puts the mortar 1.1 km below "
        "NASA's trajectory.",
    )
