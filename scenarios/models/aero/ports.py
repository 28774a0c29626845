"""Pressure coefficients at the heat shield's ports, from modified Newtonian theory or from a user's table.

    C_p = (p - p_inf) / q = C_p,stag(M) cos^2(theta)
    cos(theta) = cos(alpha) cos(tilt) + sin(alpha) sin(tilt) cos(clock)

alpha is the total angle of attack, tilt the angle between the port's normal and the axis, and clock the
port's angle from the windward meridian. A port that faces away has C_p = 0.

Assumes an axisymmetric 70-degree sphere-cone. The theory has no real-gas effects and no subsonic shock layer,
so real measurements need a table from CFD.
"""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from scenarios.common.constants import Array
from scenarios.common.errors import InputError
from scenarios.common.interpolation import look_up
from scenarios.config.schema.scenario import Scenario
from scenarios.config.schema.sensors import PressurePorts
from scenarios.models.aero.cone import stagnation_coefficient, surface_tilt
from scenarios.models.aero.grid import read_grid, refuse_rows
from scenarios.tables.delimited import read_table

Axes = tuple[Array, Array, Array]


@dataclass(frozen=True)
class PortTable:
    """`values[mach, total angle of attack, clock, port]`. Clock angles count from the windward meridian."""

    axes: Axes
    values: Array
    bearings: Array  # of each port about the axis, from body z towards body y

    def coefficient(self, port: int, mach: Array, alpha_total: Array, windward: Array) -> Array:
        """(p - p_inf) / q at one port. `windward` is the bearing of the lateral air-relative velocity."""
        clock = np.arccos(np.cos(self.bearings[port] - windward))
        out = np.empty(len(mach))
        look_up(self.axes, self.values, np.array([mach, alpha_total, clock]), port, out)
        return out


def load_port_table(scenario: Scenario, sheet: PressurePorts) -> PortTable:
    """The table that a data sheet names, at that sheet's ports."""
    y, z = np.array(sheet.ports_m).T
    radius = np.hypot(y, z)
    if sheet.table == "newtonian":
        axes, values = _newtonian(
            radius / scenario.known_vehicle.diameter_m, scenario.planet.specific_heat_ratio
        )
    else:
        axes, values = _from_file(Path(sheet.table), radius)
    return PortTable(axes, np.ascontiguousarray(values), np.arctan2(y, z))


def _newtonian(radius: Array, heat_ratio: float) -> tuple[Axes, Array]:
    """Modified Newtonian theory: the stagnation coefficient times cos^2 of the flow's incidence."""
    mach = np.geomspace(0.5, 50.0, 64)
    alpha = np.radians(np.concatenate([np.arange(0.0, 30.0, 0.5), np.arange(30.0, 91.0, 5.0)]))
    clock = np.radians(np.arange(0.0, 181.0, 5.0))
    tilt, angle = surface_tilt(radius), alpha[:, None, None]
    facing = np.cos(angle) * np.cos(tilt) + np.sin(angle) * np.sin(tilt) * np.cos(clock)[:, None]
    values = np.multiply.outer(stagnation_coefficient(mach, heat_ratio), np.maximum(facing, 0.0) ** 2)
    return (mach, alpha, clock), values


def _from_file(path: Path, ports: Array) -> tuple[Axes, Array]:
    table = read_table(path, "pressure_coefficient")
    axes = {"mach": "number", "alpha_total": "angle", "clock": "angle", "radius": "length"}
    table.require("alpha_total", "clock", "radius")
    (mach, alpha, clock, radius), values = read_grid(table, axes, ["pressure_coefficient"])
    refuse_rows(
        table,
        np.abs(table.column("pressure_coefficient")) > 3.0,
        "pressure_coefficient is too large for (p - p_inf) / q. Divide by the dynamic pressure.",
    )
    if abs(clock[0]) > 1e-3 or abs(clock[-1] - np.pi) > 1e-3:
        raise InputError(
            f"{path}: clock must run from 0 (windward) to 180 degrees. Give both ends, and one side only."
        )
    if ports.min() < radius[0] - 1e-3 or ports.max() > radius[-1] + 1e-3:
        raise InputError(
            f"{path}: radius runs from {radius[0]:g} to {radius[-1]:g} m, but the ports lie from "
            f"{ports.min():g} to {ports.max():g} m. Extend the table."
        )
    weights = np.array([np.interp(ports, radius, unit) for unit in np.eye(len(radius))])
    return (mach, alpha, clock), values[..., 0] @ weights
