"""A record is conditioned once, here. No later stage sees its raw samples."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np

from recon.common.capsule import Capsule
from recon.common.entry import EntryState, choose_entry, coast_end, entry_state_of
from recon.common.findings import Notes
from recon.common.grid import Grid, make_grid
from recon.common.planet import GravityField, gravity_field_of
from recon.common.timeline import Event, parachute_name
from recon.conditioning.aiding import Series, aiding_series, without_placeholders
from recon.conditioning.air import AirSeries, air_series
from recon.conditioning.checks import check_other_sensors, check_ports, check_span
from recon.conditioning.forecast import forecast_of, with_forecast_wind
from recon.conditioning.gnss import new_fixes
from recon.conditioning.imu.conditioned import ConditionedImu, condition_imu
from recon.conditioning.imu.redundant import redundant_imus
from recon.conditioning.landing import EndMeasurements, Fix, fix_of
from recon.conditioning.ports import ConditionedPorts, condition_ports
from recon.conditioning.rest import Rest, levelled, rest_of
from recon.conditioning.tags import with_mended_tags
from recon.conditioning.unused import name_unused
from recon.conditioning.weather import Surface, surface_of
from scenarios import InputError, Record, Scenario
from scenarios.config.schema.sensors import Barometer, Gnss, PressurePorts, Sheet, Thermometer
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
    rest: Rest | None = None
    barometers: Sequence[AirSeries[Barometer]] = ()
    thermometers: Sequence[AirSeries[Thermometer]] = ()
    derived: bool = True  # whether the estimate is to have the variables that follow from the others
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
        begin = self.rest.start if self.rest else begin
        end = min(float(spans[:, 1].min()), imu.entry_end if imu.sparse else np.inf)
        if "touchdown" in self.known:
            end = min(end, self.known["touchdown"].time)
        marks = [event.time for event in self.known.values()] + ([self.rest.end] if self.rest else [])
        return make_grid(begin, end, settings.output_hz, marks, settings.late_output_hz)


def known_events(scenario: Scenario, record: Record, mortar: Event | None) -> dict[str, Event]:
    """What the record reports, with the mortar. A landing fix is tagged with the time of touchdown."""
    fixes = [float(fix.time.min()) for fix in record.holding("radius").values() if len(fix.time)]
    times = ({"touchdown": min(fixes)} if fixes else {}) | dict(record.events)
    events = {name: Event(time - scenario.entry.time_s, 0.0, "reported") for name, time in times.items()}
    return events | ({parachute_name(scenario): mortar} if mortar else {})


def _started(conditioned: ConditionedRecord) -> ConditionedRecord:
    """What a flight that is no entry needs: gyros, and at rest a level attitude."""
    scenario, imu, start = conditioned.scenario, conditioned.imu, conditioned.start
    if scenario.is_entry:
        return conditioned
    if not imu.has_six_axes or imu.sparse:
        cause = "is no entry" if scenario.vehicle else "has no [vehicle]"
        raise InputError(
            f"This flight {cause}, so its trajectory needs three accelerometers and three gyros, sampled "
            f"throughout, and the record's '{imu.name}' lacks that. Give those, or the vehicle of an entry."
        )
    start = replace(start, carried=scenario.entry.speed_m_s <= scenario.planet.sound_speed_m_s)
    if not scenario.entry.at_rest:
        return replace(conditioned, start=start)
    rest = rest_of(imu, conditioned.field, start.position)
    return replace(conditioned, start=levelled(start, rest, conditioned.field), rest=rest)


def _with_slow_sensors(conditioned: ConditionedRecord) -> ConditionedRecord:
    """GNSS receivers, barometers and thermometers."""
    notes, moving_from = conditioned.notes, conditioned.rest.end if conditioned.rest else 0.0
    fixes = {
        name: new_fixes(name, series, moving_from, notes)
        for name, series, _ in conditioned.sensors(Gnss, "gnss_latitude")
    }
    barometers = [
        air_series(name, sheet, series["static_pressure"], sheet.noise_pa, notes)
        for name, series, sheet in conditioned.sensors(Barometer, "static_pressure")
    ]
    thermometers = [
        air_series(name, sheet, series["air_temperature"], sheet.noise_k, notes)
        for name, series, sheet in conditioned.sensors(Thermometer, "air_temperature")
    ]
    return replace(
        conditioned,
        series=conditioned.series | fixes,
        barometers=[own for own in barometers if own],
        thermometers=[own for own in thermometers if own],
    )


def condition_record(
    scenario: Scenario, record: Record, *, ports: bool = True, redundant: bool = True
) -> ConditionedRecord:
    """Check and condition a record.

    A method that does not use the `ports` or the `redundant` IMUs leaves them out, so that a fault in them
    cannot stop it. The ports need an attitude, and are left out without one.
    """
    notes = Notes()
    entry_time = scenario.entry.time_s
    scenario, record = with_mended_tags(scenario, record, notes)
    check_span(scenario, record)
    name_unused(scenario, record, notes)
    record = without_placeholders(record, record.entry_time(scenario), notes)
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
    if (
        ports
        and scenario.is_entry
        and imu.has_six_axes
        and record.holding("port_pressure")
        and scenario.sheets(PressurePorts)
    ):
        conditioned_ports = condition_ports(scenario, record, coast_end(scenario, start), imu.entry_end)
        check_ports(scenario, record, imu)
    conditioned = ConditionedRecord(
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
    return _with_slow_sensors(_started(conditioned))
