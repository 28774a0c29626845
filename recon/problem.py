"""What every method starts from: the scenario, and the record once it is conditioned."""

from dataclasses import dataclass

import numpy as np

from recon.capsule import Capsule
from recon.conditioning.events import Event
from recon.conditioning.imu import ConditionedImu, condition_imu
from recon.entry import Start, choose_entry, coast_end, start_of
from recon.planet import Field, field_of
from recon.plausible.inputs import check_other_sensors, check_span
from recon.timeline import known_events
from recon.trajectory.grid import Grid, make_grid
from scenarios import Record, Scenario

EARLIEST = -120.0  # s from entry


@dataclass(frozen=True)
class Problem:
    scenario: Scenario
    record: Record
    field: Field
    start: Start
    capsule: Capsule
    imu: ConditionedImu
    known: dict[str, Event]
    notes: list[str]  # warnings for the user, which each stage adds to

    def grid(self, *, attitude: bool) -> Grid:
        """From the top of the atmosphere for as long as the sensors last. Sparse rows end at the mortar."""
        imu, settings = self.imu, self.scenario.reconstruction
        spans = np.vstack([imu.force.span, imu.rate.span]) if attitude and imu.rate else imu.force.span[:1]
        begin = min(max(float(spans[:, 0].max()), coast_end(self.scenario, self.start), EARLIEST), 0.0)
        end = min(float(spans[:, 1].min()), imu.entry_end if imu.sparse else np.inf)
        if "touchdown" in self.known:
            end = min(end, self.known["touchdown"].time)
        return make_grid(begin, end, settings.output_hz, [event.time for event in self.known.values()])


def prepare(scenario: Scenario, record: Record) -> Problem:
    notes: list[str] = []
    check_span(scenario, record)
    if record.epoch_s:
        entry = scenario.entry.model_copy(update={"time_s": record.entry_time(scenario)})
        scenario = scenario.model_copy(update={"entry": entry})
    start = start_of(choose_entry(scenario, record, notes), scenario.planet.rotation_rad_s)
    imu = condition_imu(scenario, record, start, notes)
    check_other_sensors(scenario, record, notes)
    known = known_events(scenario, record, imu.mortar)
    return Problem(scenario, record, field_of(scenario), start, Capsule(scenario), imu, known, notes)
