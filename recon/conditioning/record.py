"""A record is conditioned once, here. No later stage sees its raw samples."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from recon.common.capsule import Capsule
from recon.common.entry import EntryState, choose_entry, coast_end, entry_state_of
from recon.common.findings import Notes
from recon.common.grid import Grid, make_grid
from recon.common.planet import GravityField, gravity_field_of
from recon.common.timeline import Event, parachute_name
from recon.conditioning.aiding import Series, aiding_series
from recon.conditioning.checks import check_other_sensors, check_ports, check_span
from recon.conditioning.forecast import forecast_of, with_forecast_wind
from recon.conditioning.imu.conditioned import ConditionedImu, condition_imu
from recon.conditioning.imu.redundant import redundant_imus
from recon.conditioning.landing import EndMeasurements, Fix, fix_of
from recon.conditioning.ports import ConditionedPorts, condition_ports
from recon.conditioning.weather import Surface, surface_of
from scenarios import Record, Scenario
from scenarios.config.schema.sensors import PressurePorts, Sheet
from scenarios.models.atmosphere.profile import Profile
from scenarios.models.terrain.reading import TerrainMap, read_map

Kind = TypeVar("Kind", bound=Sheet)

EARLIEST = -120.0  # s from entry


@dataclass(frozen=True)
class ConditionedRecord:
    """The conditioned sensors of one flight, with the scenario's planet, entry state and vehicle."""

    scenario: Scenario
    entry_time: float  # on the record's clock
    field: GravityField
    start: EntryState
    capsule: Capsule
    imus: dict[str, ConditionedImu]  # the first is the primary one
    ports: ConditionedPorts | None
    surface: Surface
    forecast: Profile | None
    terrain: TerrainMap | None
    series: dict[str, dict[str, Series]]  # of the aiding sensors, by sensor and quantity
    known: dict[str, Event]  # the events that the record reports, and the mortar
    synthetic: bool
    source: str
    notes: Notes  # warnings for the user, which each stage adds to
    fix: Fix | None
    landing: EndMeasurements | None = None  # once a modelled descent has carried the landing back

    @property
    def imu(self) -> ConditionedImu:
        """The primary IMU, which the direct methods use alone."""
        return next(iter(self.imus.values()))

    def sensors(self, kind: type[Kind], *quantities: str) -> Iterator[tuple[str, dict[str, Series], Kind]]:
        """Each sensor with one of the quantities, and its own data sheet or else the first of its kind."""
        sheets = self.scenario.sheets(kind)
        for name, series in self.series.items():
            if series.keys().isdisjoint(quantities):
                continue
            if sheets:
                yield name, series, sheets.get(name, next(iter(sheets.values())))
            else:
                self.notes.warn(f"The record's '{name}' is not used: the scenario has no data sheet for it.")

    def grid(self, *, attitude: bool) -> Grid:
        """From the top of the atmosphere for as long as the sensors last. Sparse rows end at the mortar."""
        imu, settings = self.imu, self.scenario.reconstruction
        spans = np.vstack([imu.force.span, imu.rate.span]) if attitude and imu.rate else imu.force.span[:1]
        begin = min(max(float(spans[:, 0].max()), coast_end(self.scenario, self.start), EARLIEST), 0.0)
        end = min(float(spans[:, 1].min()), imu.entry_end if imu.sparse else np.inf)
        if "touchdown" in self.known:
            end = min(end, self.known["touchdown"].time)
        return make_grid(begin, end, settings.output_hz, [event.time for event in self.known.values()])


def known_events(scenario: Scenario, record: Record, mortar: Event | None) -> dict[str, Event]:
    """What the record reports, with the mortar. A landing fix is tagged with the time of touchdown."""
    fixes = [float(fix.time.min()) for fix in record.holding("radius").values() if len(fix.time)]
    times = ({"touchdown": min(fixes)} if fixes else {}) | dict(record.events)
    events = {name: Event(time - scenario.entry.time_s, 0.0, "reported") for name, time in times.items()}
    return events | ({parachute_name(scenario): mortar} if mortar else {})


def condition_record(
    scenario: Scenario, record: Record, *, ports: bool = True, redundant: bool = True
) -> ConditionedRecord:
    """Check and condition a record.

    A method that does not use the `ports` or the `redundant` IMUs leaves them out, so that a fault in them
    cannot stop it. The ports need an attitude, and are left out without one.
    """
    notes = Notes()
    entry_time = scenario.entry.time_s
    check_span(scenario, record)
    if record.epoch_s:
        entry = scenario.entry.model_copy(update={"time_s": record.entry_time(scenario)})
        scenario = scenario.model_copy(update={"entry": entry})
    forecast = forecast_of(scenario, field := gravity_field_of(scenario))
    scenario = with_forecast_wind(scenario, forecast)
    start = entry_state_of(choose_entry(scenario, record, notes), scenario.planet.rotation_rad_s)
    imu = condition_imu(scenario, record, start, notes)
    check_other_sensors(scenario, record, notes)
    imus = {imu.name: imu} | (redundant_imus(scenario, record, start, imu, notes) if redundant else {})
    conditioned_ports = None
    if ports and imu.has_six_axes and record.holding("port_pressure") and scenario.sheets(PressurePorts):
        conditioned_ports = condition_ports(scenario, record, coast_end(scenario, start), imu.entry_end)
        check_ports(scenario, record, imu)
    return ConditionedRecord(
        scenario,
        entry_time,
        field,
        start,
        Capsule(scenario),
        imus,
        conditioned_ports,
        surface_of(scenario, record),
        forecast,
        read_map(scenario.terrain.map, field.reference_radius) if scenario.terrain.map else None,
        series := aiding_series(record, scenario.entry.time_s),
        known_events(scenario, record, imu.mortar),
        record.synthetic,
        record.source,
        notes,
        fix_of(scenario, series),
    )
