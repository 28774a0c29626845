"""The prior of the atmosphere's states, from a first pass by the drag method along the dead-reckoned track.

The error e of the force balance (`atmosphere.py`) is the sum of the table's errors as the scenario states
them, the mass's, the accelerometer's, and that of reading the table at the first pass's Mach and Knudsen
numbers.
"""

from dataclasses import dataclass, replace

import numpy as np

from recon.airdata.by_drag import air_by_drag
from recon.airdata.flow import Air, Flow, flow_along, trigger_conditions
from recon.airdata.hydrostatic import column_along, pressure_steps
from recon.airdata.sensed import axial_deceleration
from recon.common.capsule import tabulated
from recon.common.planet import potential
from recon.common.timeline import Event, body_at, timeline
from recon.common.uncertain import Uncertain
from recon.conditioning.record import ConditionedRecord
from recon.conditioning.signals.smoothing import best_half_width, noisy_fit
from recon.descent.events import find_step
from recon.estimation.dynamics.atmosphere import EPOCH, AtmosphereModel, Table
from recon.estimation.dynamics.clocks import clock_terms, rate_half_width
from recon.estimation.dynamics.imu_errors import triad_terms
from recon.estimation.state.epochs import Epochs
from recon.estimation.state.layout import DENSITY, PRESSURE_STEP
from recon.estimation.state.parameters import Parameters, Source
from recon.estimation.state.processes import gauss_markov, smooth_process, white_noise
from recon.trajectory.motion import Trajectory
from scenarios.common.constants import Array
from scenarios.config.schema.sensors import PressurePorts
from scenarios.models.aero.ports import load_port_table
from scenarios.models.aero.table import AXIAL, axial_sigma, rarefaction

LEAST_VARIATION = (
    0.005  # assumed: least relative change of the deceleration in a second that smoothing would hide
)
MACH_CELL, KNUDSEN_CELL = 0.1, 0.4  # assumed: how far a table keeps one slope, in ln M and ln Kn
SEARCH = 2.0  # s, assumed: how far from its trigger a release is looked for
RELEASE = 0.3  # s, assumed: how long a release of mass disturbs the force balance, on each side of its time
FIELD = Source("the pressure's change along the track", "pressure_field.sigma")
SOURCES = {
    "uniform": Source("the vehicle's mass or axial coefficient", "aerodynamics.sigma.axial_uniform"),
    "by Mach number": Source(
        "the axial coefficient's change with Mach number", "aerodynamics.sigma.axial_supersonic"
    ),
}


@dataclass(frozen=True)
class AtmospherePrior:
    model: AtmosphereModel
    rows: slice  # the epochs at which the atmosphere is measured
    first_pass: Air  # on those epochs, without its errors
    pressure_sigma: Array  # of the first pass
    mach_sigma: Array


def _deceleration(
    conditioned: ConditionedRecord, time: Array, altitude: Array, interval: float
) -> tuple[Array, Array]:
    """Its value and its sigma, in windows so short that those of two port samples hardly overlap."""
    imu = conditioned.imu
    sink = np.abs(np.gradient(altitude, time))
    loss_rate = np.maximum(
        1e-3 * conditioned.scenario.reconstruction.roughness_per_km * sink, LEAST_VARIATION
    )
    half_width = best_half_width(imu.force, 0, time, imu.entry_end, loss_rate)
    value, variance = noisy_fit(
        imu.force, 0, time, np.full(len(time), imu.entry_end), np.maximum(half_width, 0.5 * interval)
    )
    return -value, np.sqrt(variance)


def _deceleration_rate(conditioned: ConditionedRecord, time: Array, deceleration: Array) -> Array:
    """Its time derivative, in a window that ends before the mortar."""
    imu, width = conditioned.imu, rate_half_width(deceleration)
    centre = np.minimum(time, imu.entry_end - width)
    before, after = (
        imu.force.between(imu.force.mean, start, start + width) for start in (centre - width, centre)
    )
    return np.asarray((before - after)[:, 0] / width**2)


def _releases(
    conditioned: ConditionedRecord, time: Array, conditions: dict[str, Uncertain]
) -> dict[str, Event]:
    """The entry's segments. A release of mass that is not on a timer is looked for near its trigger."""
    scenario, known = conditioned.scenario, dict(conditioned.known)
    for name, segment in scenario.sequence().items():
        event = timeline(scenario, known, time, conditions).get(name)
        if event and name not in known and segment.mass_drop_kg and segment.start_delay_s is None:
            least = 0.5 * segment.mass_drop_kg / scenario.known_vehicle.mass_kg
            found = find_step(conditioned.imu, event.time - SEARCH, event.time + SEARCH, 1.0, least)
            known[name] = found or replace(event, sigma=SEARCH / 6.0)
    return timeline(scenario, known, time, conditions)


def _lookup_sigma(conditioned: ConditionedRecord, air: Air, alpha: Array) -> Array:
    """The error in ln C_A from the first pass's Mach and Knudsen numbers, on the steeper side of each."""
    place, variance = [air.mach, air.knudsen], np.zeros(len(alpha))

    def log_axial(mach: Uncertain, knudsen: Uncertain) -> Array:
        return np.log(
            tabulated(conditioned.capsule.table, AXIAL, mach.exact, knudsen.exact, Uncertain(alpha)).value
        )

    for n, number in enumerate(place):
        changes = []
        for side in (-3.0, 3.0):
            shifted = [*place[:n], number.exact * np.exp(side * number.sigma / number.value), *place[n + 1 :]]
            changes.append((log_axial(*shifted) - log_axial(*place)) / side)
        variance += np.max(np.square(changes), axis=0)
    return np.sqrt(variance)


def _add_force_balance(
    parameters: Parameters,
    conditioned: ConditionedRecord,
    epochs: Epochs,
    rows: slice,
    air: Air,
    noise: Array,
    alpha: Array,
) -> None:
    """The table's errors as the scenario states them, and the deceleration's noise."""
    scenario = conditioned.scenario
    sigma, nearest = (
        scenario.aerodynamics.sigma,
        np.clip(np.arange(len(epochs.time)), rows.start, rows.stop - 1),
    )
    mach, knudsen, noise = (
        values[nearest - rows.start] for values in (air.mach.value, air.knudsen.value, noise)
    )
    by_mach = smooth_process(epochs.change(np.log(mach)) / sigma.log_mach_length)
    cells = np.hypot(epochs.change(np.log(mach)) / MACH_CELL, epochs.change(np.log(knudsen)) / KNUDSEN_CELL)
    largest = max(sigma.axial_hypersonic, sigma.axial_supersonic)
    uniform = float(np.hypot(sigma.axial_uniform, scenario.known_vehicle.mass_sigma))
    for name, size, process, weight in (
        ("uniform", uniform, None, 1.0),
        ("by Mach number", largest, by_mach, axial_sigma(sigma, mach) / max(largest, 1e-30)),
        ("rarefied", sigma.axial_rarefied, None, rarefaction(np.log(knudsen)) ** 0.5),
        (
            "place in the table",
            1.0,
            gauss_markov(cells),
            _lookup_sigma(conditioned, air, alpha)[nearest - rows.start],
        ),
        ("noise", 1.0, white_noise(len(nearest)), noise),
    ):
        parameters.connect(
            DENSITY,
            parameters.add("density", f"force balance, {name}", "1", size, process, source=SOURCES.get(name)),
            weight,
        )


def _add_pressure_field(
    parameters: Parameters,
    conditioned: ConditionedRecord,
    epochs: Epochs,
    rows: slice,
    flow: Flow,
    pressure: Array,
) -> None:
    """The pressure's gradient along the track, as a smooth process in the distance flown."""
    if conditioned.scenario.pressure_field.sigma:
        sigma, coordinate = pressure_steps(conditioned.scenario, flow)
        lengths, weight = np.zeros((2, len(epochs.time)))
        lengths[rows][:-1], weight[rows][:-1] = (
            np.diff(coordinate),
            sigma * np.sqrt(pressure[1:] * pressure[:-1]),
        )
        gradient = parameters.add(
            "density", "pressure gradient along the track", "1", 1.0, smooth_process(lengths), source=FIELD
        )
        parameters.connect(PRESSURE_STEP, gradient, weight)


def add_atmosphere(
    parameters: Parameters,
    conditioned: ConditionedRecord,
    epochs: Epochs,
    track: Trajectory,
    sheet: PressurePorts,
) -> AtmospherePrior:
    scenario, imu, count = conditioned.scenario, conditioned.imu, len(epochs.time)
    track = replace(track, position=track.position.exact)
    flow = flow_along(scenario, track[: int(epochs.index(np.array([conditioned.imu.entry_end]))[0]) + 1])
    first = air_by_drag(
        conditioned, flow, axial_deceleration(conditioned.imu, conditioned.capsule, flow), ratios=False
    )
    rows, air = first.solution.rows, first.solution.air
    flow, density = flow[rows], air.density.value
    events = _releases(conditioned, flow.time, trigger_conditions(flow, first.deceleration[rows], air))
    body = body_at(scenario, events, flow.time, flow.energy_lost(scenario))
    _add_pressure_field(parameters, conditioned, epochs, rows, flow, air.pressure.value)
    if scenario.known_vehicle.ablated_kg:
        lost, sigma = np.zeros(count), scenario.known_vehicle.ablated_sigma
        lost[rows] = scenario.known_vehicle.ablated_kg * flow.energy_lost(scenario) / body.mass.value
        parameters.connect(DENSITY, parameters.add("density", "ablated mass", "1", sigma), -lost)

    deceleration, noise = _deceleration(conditioned, flow.time, flow.altitude.value, 1.0 / sheet.rate_hz)
    noisy = noise > 0.01 * deceleration  # so high up that the ports see nothing, and a wider window serves
    deceleration = np.where(noisy, first.deceleration.value[rows], deceleration)
    own = first.deceleration.errors.get("accelerometer noise, x", np.zeros((1, len(first.flow.time))))
    noise = np.where(noisy, np.linalg.norm(own[:, rows], axis=0), noise) / deceleration
    for name, event in events.items():
        near = np.abs(flow.time - event.time) < RELEASE + 3.0 * event.sigma
        noise = np.hypot(noise, near * 0.5 * scenario.segments[name].mass_drop_kg / body.mass.value)
    assert flow.angles is not None
    _add_force_balance(parameters, conditioned, epochs, rows, air, noise, flow.angles.total.value)
    force, relative = np.zeros((count, 3)), np.zeros(count)
    force[rows] = imu.force.between(imu.force.mean, flow.time - 0.25, flow.time + 0.25) / 0.5
    force[rows, 0], relative[rows] = -deceleration, 1.0 / deceleration
    for parameter, weight in triad_terms(parameters, epochs, imu.name, "accelerometer", imu, 0, force):
        parameters.connect(DENSITY, parameter, weight * relative)
    growth = np.zeros(count)
    growth[rows] = _deceleration_rate(conditioned, flow.time, deceleration) / deceleration
    for parameter, weight in clock_terms(parameters, imu.name, imu.sheet, epochs.time):
        parameters.connect(DENSITY, parameter, weight * growth)

    table = np.zeros(count, EPOCH)
    table["load"][rows] = body.mass.value * deceleration / body.area
    table["mach"][rows], table["log_knudsen"][rows] = air.mach.value, np.log(air.knudsen.value)
    table["heat_ratio"][rows] = scenario.planet.heat_ratio(air.temperature.value, flow.altitude.value)
    steps, growth = slice(rows.start, rows.stop - 1), np.diff(np.log(density))
    table["mean_ratio"][steps] = np.exp(0.5 * growth) * (1.0 + growth**2 / 24.0)
    level = potential(conditioned.field, flow.path.position.value)
    table["extra_fall"][steps] = np.diff(column_along(scenario, flow).depth.value + level)

    ports = load_port_table(scenario, sheet)
    aero, on_shield = (
        Table(*(np.require(part, requirements=["C", "W"]) for part in parts))
        for parts in (conditioned.capsule.table, (*ports.axes, ports.values))
    )
    return AtmospherePrior(
        AtmosphereModel(table, aero, on_shield, ports.bearings),
        rows,
        Air(**{name: own.exact for name, own in vars(air).items()}),
        air.pressure.sigma,
        air.mach.sigma,
    )
