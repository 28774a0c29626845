"""Withers 4.3 to 4.5: what a poorer accelerometer would have done to Pathfinder's profile."""

from typing import Any

import numpy as np
import xarray as xr

from scenarios import Record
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
from validation.studies.papers.pathfinder import at_mortar, by_drag, change_in, largest, nominal, within

G = 9.795433  # m/s2, the archive's unit: Withers 3.2
CONVERTERS = {"10 mg": ([40.96], 13), "Beagle 2": ([10.24, 30.72], 12)}  # full scales in g, and bits
WARMER = "Change in temperature [K]"


def _digitised(scales: list[float], bits: int) -> xr.Dataset:
    record, ranges = pathfinder.real_record(), G * np.array(scales)
    stream = record.streams["imu"]
    values = stream.data["acceleration"]
    step = 2.0 * ranges[np.searchsorted(0.9 * ranges[:-1], np.nan_to_num(np.abs(values)))] / 2**bits
    data = {"acceleration": step * np.round(values / step), "filled": stream.data["filled"]}
    sheet: dict[str, Any] = {"ranges_m_s2": ranges, "bits": bits, "offsets_m_s2": False, "noise_counts": 0.0}
    return by_drag(pathfinder.with_imu(record, stream.time, data), {"sensors.imu.accelerometer": sheet})


def digitisation() -> Experiment:
    findings, lines = [], {}
    for name, converter in CONVERTERS.items():
        estimate = _digitised(*converter)
        lines[name] = change_in("temperature", estimate)
        moved = max(
            abs(at_mortar(estimate, key) - at_mortar(nominal(), key)) for key in ("latitude", "longitude")
        )
        top, before = lines[name][1].max(), float(pathfinder.measured_profile(nominal()).altitude.max()) / 1e3
        findings += [
            against(f"{name}: shift of the last position", REAL, moved, "degree", "under 0.01", 0.0, 0.01),
            against(
                f"{name}: top of the profile", REAL, top, "km", "lower than before", 0.0, round(before) - 1.0
            ),
            Finding(
                f"{name}: rms change in temperature below 60 km", REAL, rms(within(lines[name], 0, 60)), "K"
            ),
        ]
    return Experiment(
        "The real record is rounded to each converter's steps. Beagle 2's are 5 mg up to 10 g, and 15 mg "
        "above.",
        findings,
        [Chart(REAL, WARMER, HEIGHT, lines)],
        "Withers's last position is the landing, and ours is the mortar, where the record ends. He starts "
        "from zero pressure, and we from a fit to the top of the profile.",
    )


def sampling() -> Experiment:
    record = pathfinder.real_record()
    stream, lines = record.streams["imu"], {}
    for phase in (0.0, 0.25, 0.5, 0.75):
        ticks = np.arange(np.ceil(stream.time[0]) + phase, stream.time[-1])
        rows = np.unique(np.searchsorted(stream.time, ticks))
        thinned = pathfinder.with_imu(record, stream.time[rows], {k: v[rows] for k, v in stream.data.items()})
        lines[f"at {phase:g} s past"] = change_in(
            "temperature", by_drag(thinned, {"sensors.imu.rate_hz": 1.0})
        )
    low = np.abs(np.concatenate([within(curve, 0, 100) for curve in lines.values()]))
    worst = max(largest(within(curve, 0, 140)) for curve in lines.values())
    findings = [
        against(
            "Share below 100 km that is within 2 K",
            REAL,
            100.0 * np.mean(low < 2.0),
            "%",
            "all but one spike",
            95,
            100,
        ),
        Finding("Rms change below 100 km", REAL, rms(low), "K"),
        against("Largest change below 140 km", REAL, worst, "K", "under 7", 0.0, 7.0),
    ]
    return Experiment(
        "The real record is thinned to one sample a second, in four ways that start a quarter second apart.",
        findings,
        [Chart(REAL, WARMER, HEIGHT, lines)],
        "We lose more than Withers. The spikes at 65 and 85 km are at the two changes of range, where the "
        "record has gaps; he saw the second. Above 110 km a lone sample is noisy, and our nominal profile "
        "averages many. His uses single samples, so the noise is probably common to his two profiles, and "
        "cancels.",
    )


def _scaled(record: Record, factor: float) -> Record:
    stream = record.streams["imu"]
    return pathfinder.with_imu(
        record, stream.time, {**stream.data, "acceleration": factor * stream.data["acceleration"]}
    )


def scale_error() -> Experiment:
    estimate, record = by_drag(_scaled(pathfinder.real_record(), 0.99)), pathfinder.flight()[1]
    right, wrong = xr.align(*(by_drag(_scaled(record, factor)).altitude for factor in (1.0, 0.99)))
    sunk, real = 1e-3 * (right - wrong), 1e-3 * (nominal().altitude - estimate.altitude)
    end = float(sunk.time[-1])
    later = float(sunk[-1]) + (305.0 - end) * float(sunk[-1] - sunk.interp(time=end - 20.0)) / 20.0
    density = change_in("density", estimate)
    findings = [
        against(
            "Change in density from 60 to 100 km",
            REAL,
            within(density, 60, 100).mean(),
            "%",
            "-1",
            -1.2,
            -0.8,
        ),
        Finding("Altitude lost by the mortar", REAL, float(real[-1]), "km"),
        Finding(f"Altitude lost by {end:.0f} s", SYNTHETIC, float(sunk[-1]), "km"),
        against("The same, carried on to the real landing at 305 s", SYNTHETIC, later, "km", "7.3", 6.6, 8.0),
    ]
    lines = {"real record": (real.time.values, real.values), "synthetic": (sunk.time.values, sunk.values)}
    return Experiment(
        "Every acceleration is made 1 % smaller. The real record ends at the mortar, so a synthetic one "
        "goes on.",
        findings,
        [
            Chart(
                BOTH,
                "Time from entry [s]",
                "Altitude lost [km]",
                lines,
                (np.array([305.0]), np.array([7.3])),
            ),
            Chart(REAL, "Change in density [%]", HEIGHT, {"real record": density}),
        ],
        "Withers lands 7.7 km below the ground with the error, and 0.4 km below it without.",
    )
