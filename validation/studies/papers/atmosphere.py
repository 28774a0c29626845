"""Withers 4.2 and 2.12: what a wrong assumption does to the profile."""

import numpy as np
import xarray as xr

from scenarios.common.constants import Array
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
    by_drag,
    change_in,
    largest,
    measured_profile,
    nominal,
    within,
)

LOST = {1: 37.0, 2: 14.0, 4: 2.0}  # per cent of the pressure, by scale heights below the top
Curve = tuple[Array, Array]


def _changes(estimate: xr.Dataset) -> tuple[Curve, Curve, Curve, list[Chart]]:
    density, pressure, temperature = (
        change_in(name, estimate) for name in ("density", "pressure", "temperature")
    )
    charts = [
        Chart(REAL, "Change [%]", HEIGHT, {"density": density, "pressure": pressure}),
        Chart(REAL, "Change [K]", HEIGHT, {"temperature": temperature}),
    ]
    return density, pressure, temperature, charts


def fixed_drag() -> Experiment:
    with pathfinder.drag_of_two() as fixed:
        estimate = by_drag(pathfinder.real_record(), fixed)
    density, pressure, temperature, charts = _changes(estimate)
    findings = [
        against("Largest change in density", REAL, largest(density[0]), "%", "tens", 10, 100),
        against("Largest change in pressure", REAL, largest(pressure[0]), "%", "tens", 10, 100),
        against(
            "Rms change in temperature, 20 to 100 km",
            REAL,
            rms(within(temperature, 20, 100)),
            "K",
            "small",
            0,
            5,
        ),
        against(
            "Largest change in temperature below 20 km",
            REAL,
            largest(within(temperature, 0, 20)),
            "K",
            "large",
            10,
            100,
        ),
    ]
    return Experiment(
        "The real record is reconstructed with an axial coefficient of 2 everywhere.",
        findings,
        charts,
        "Temperature is a ratio of pressure to density, so it depends only on how the coefficient changes "
        "with height.",
    )


def uniform_drag() -> Experiment:
    density, pressure, temperature, charts = _changes(
        by_drag(pathfinder.real_record(), {"aerodynamics.axial_scale": 1.01})
    )
    findings = [
        against(
            f"Mean change in {name} below 100 km", REAL, within(curve, 0, 100).mean(), "%", "-1", -1.05, -0.95
        )
        for name, curve in (("density", density), ("pressure", pressure))
    ]
    findings.append(
        against(
            "Largest change in temperature below 100 km",
            REAL,
            largest(within(temperature, 0, 100)),
            "K",
            "none",
            0,
            0.1,
        )
    )
    return Experiment(
        "The real record is reconstructed with every axial coefficient 1 % larger.",
        findings,
        charts,
        "The little that is left in temperature comes through the Knudsen number, which moves with the "
        "density.",
    )


def _without_top(estimate: xr.Dataset) -> Curve:
    """The per cent of the pressure that is lost by starting from zero at 100 km, and the depth in e-folds."""
    profile = measured_profile(estimate).sel(altitude=slice(100e3, None))
    density, pressure = profile.density.values, profile.pressure.values
    depth = np.log(density / density[0])
    return depth[depth < 6.0], 100.0 * pressure[0] / pressure[depth < 6.0]


def top_pressure() -> Experiment:
    with pathfinder.table_file(
        "altitude [m],temperature [K]", np.array([0.0, 200e3]), np.full(2, 180.0)
    ) as path:
        isothermal = by_drag(pathfinder.flight({"atmosphere.table": path})[1])
    curves = {SYNTHETIC: _without_top(isothermal), REAL: _without_top(nominal())}
    findings = []
    for depth, lost in LOST.items():
        even, real = (float(np.interp(depth, *curve)) for curve in curves.values())
        words = f"Pressure lost {depth} scale height{'s' * (depth > 1)} down"
        findings += [
            against(f"{words}, isothermal", SYNTHETIC, even, "%", f"{lost:g}", lost - 1.0, lost + 1.0),
            Finding(f"{words}, in Pathfinder's air", REAL, real, "%"),
        ]
    lines = {"isothermal, synthetic": curves[SYNTHETIC], "real record": curves[REAL]}
    paper = np.array(list(LOST)), np.array(list(LOST.values()))
    return Experiment(
        "The hydrostatic integral starts from zero at 100 km. Depth counts in e-folds of the density.",
        findings,
        [Chart(BOTH, "Scale heights below the top", "Pressure lost [%]", lines, paper)],
        "Withers's figures are for one temperature. In a real atmosphere they scale with the temperature at "
        "the top over that at the depth.",
    )
