"""The sensors' truth models, one to a file, and the list of them.

A model is a function `measure(scenario, sheet, flight, draws)`. It returns a `Stream` of the quantities that
its data sheet declares, with times that count from entry.
"""

from collections.abc import Callable
from typing import Any

from scenarios import Scenario, Stream
from scenarios.config.schema.sensors import Sheet
from truthsim.common.draws import Draws
from truthsim.sensors import (
    barometer,
    doppler,
    gnss,
    imu,
    landing_fix,
    pressure_ports,
    radar,
    surface_weather,
    thermometer,
)
from truthsim.sensors.common.clock import tag_errors
from truthsim.sensors.faults import Sensor, clock_errors, with_fault
from truthsim.trajectory.flight import Flight

# By the `kind` of the data sheet.
MODELS: dict[str, Callable[[Scenario, Any, Flight, Draws], Stream]] = {
    "imu": imu.measure,
    "radar": radar.measure,
    "pressure_ports": pressure_ports.measure,
    "doppler": doppler.measure,
    "landing_fix": landing_fix.measure,
    "surface_weather": surface_weather.measure,
    "gnss": gnss.measure,
    "barometer": barometer.measure,
    "thermometer": thermometer.measure,
}


def _stream(scenario: Scenario, name: str, flight: Flight, draws: Draws) -> Stream:
    """One sensor's stream. Its tags are set last, so that every fault's window is in true time."""
    sheet = scenario.sensors[name]

    def healthy(own: Sheet) -> Stream:
        return MODELS[sheet.kind](scenario, own.effective(), flight, draws)

    stream, sensor = healthy(sheet), Sensor(sheet, healthy, flight.events, draws)
    faults = [(key, fault) for key, fault in scenario.faults.items() if fault.sensor == name]
    for key, fault in sorted(faults, key=lambda item: item[1].kind != "noise"):
        if fault.kind != "clock":
            stream = with_fault(stream, key, fault, sensor)
    errors = tag_errors(sheet.effective(), stream.time, draws)
    errors += sum(clock_errors(own, stream.time, flight.events) for _, own in faults if own.kind == "clock")
    return Stream(stream.time + errors + scenario.entry.time_s, stream.data)


def measure(scenario: Scenario, flight: Flight, draws: Draws) -> dict[str, Stream]:
    """Every sensor's stream, with the scenario's faults in it, on the record's clock."""
    return {name: _stream(scenario, name, flight, draws.part(f"sensor_{name}")) for name in scenario.sensors}
