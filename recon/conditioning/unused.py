"""What a record holds and no method can use is named."""

import numpy as np

from recon.common.findings import Notes
from recon.conditioning.signals.samples import EARLIEST
from recon.conditioning.tags import SAMPLED
from scenarios import Record, Scenario
from scenarios.config.schema.sensors import PressurePorts
from scenarios.config.schema.sensors.imu import ACCELEROMETER


def _name_rows_outside(scenario: Scenario, record: Record, notes: Notes) -> None:
    """Rows that lie outside the flight. Those that are cut off from the rest may belong in it."""
    entry, latest = record.entry_time(scenario), scenario.reconstruction.longest_flight_s
    forces = [name for name, part in SAMPLED.items() if part.name == ACCELEROMETER]
    start = min(
        (own.time.min() - entry for own in record.holding(*forces).values() if len(own.time)), default=0.0
    )
    for name, stream in record.holding(*SAMPLED).items():
        time = stream.time - entry
        early = time < (start if (time < start).all() else EARLIEST)
        inside = time[~early & (time <= latest)]
        for outside in (own for own in (time[early], time[time > latest]) if len(own)):
            first, last = float(outside.min()), float(outside.max())
            text = (
                f"{len(outside):,} of the {len(time):,} rows of '{name}', from {first:.1f} to {last:.1f} s, "
                f"lie outside the flight, and are not used."
            )
            apart = max(inside.min(initial=np.inf) - last, first - inside.max(initial=-np.inf))
            if apart > max(-0.1 * EARLIEST, 10.0 * (last - first) / len(outside)):
                cure = " If they belong in it, list their file under [record.tables.NAME] with its own epoch."
                notes.repaired(
                    f"the clock of some rows of '{name}'", "left them out", text + cure, first, last
                )
            elif last < 0.0 or stream.data.keys().isdisjoint(forces):  # `check_other_sensors` names the rest
                notes.warn(text)


def name_unused(scenario: Scenario, record: Record, notes: Notes) -> None:
    _name_rows_outside(scenario, record, notes)
    for number, name in enumerate(record.holding("port_pressure")):
        if not scenario.sheets(PressurePorts):
            notes.warn(f"The record's '{name}' is not used: the scenario has no data sheet for it.")
        elif number:
            notes.warn(
                f"The record's '{name}' is not used: only the first set of ports is. Put them in one table."
            )
