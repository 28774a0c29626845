"""The sensors' truth models, one to a file, and the list of them.

A model is a function `measure(scenario, sheet, flight, draws)`. It returns a `Stream` of the quantities that
its data sheet declares, with times that count from entry.
"""

from collections.abc import Callable
from typing import Any

from scenarios import Scenario, Stream
from scenarios.config.schema.sensors import Sheet
from truthsim.common.draws import Draws
from truthsim.sensors import doppler, imu, landing_fix, pressure_ports, radar, surface_weather
from truthsim.sensors.common.clock import tag_errors
from truthsim.sensors.faults import with_fault
from truthsim.trajectory.flight import Flight

# By the `kind` of the data sheet.
MODELS: dict[str, Callable[[Scenario, Any, Flight, Draws], Stream]] = {
    "imu": imu.measure,
    "radar": radar.measure,
    "pressure_ports": pressure_ports.measure,
    "doppler": doppler.measure,
    "landing_fix": landing_fix.measure,
    "surface_weather": surface_weather.measure,
}


def measure(scenario: Scenario, flight: Flight, draws: Draws) -> dict[str, Stream]:
    """Every sensor's stream, with the scenario's faults in it, on the record's clock."""
    streams = {
        name: MODELS[scenario.sensors[name].kind](scenario, sheet, flight, draws.part(f"sensor_{name}"))
        for name, sheet in scenario.sheets(Sheet).items()
    }
    # Clock faults come last, so that every other fault's window is in true time.
    for name, fault in sorted(scenario.faults.items(), key=lambda item: item[1].kind == "clock"):
        streams[fault.sensor] = with_fault(streams[fault.sensor], name, fault)
    for name, sheet in scenario.sheets(Sheet).items():
        time = streams[name].time
        tags = time + tag_errors(sheet, time, draws.part(f"sensor_{name}"))
        streams[name] = Stream(tags + scenario.entry.time_s, streams[name].data)
    return streams
