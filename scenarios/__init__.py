"""What is known before a flight, and the record that a flight leaves."""

from scenarios.errors import InputError
from scenarios.export import export_record
from scenarios.flights import flight_profile, flight_record
from scenarios.loading import load, names
from scenarios.readers import read_record
from scenarios.record import Record, Stream
from scenarios.schema.scenario import Scenario

__all__ = [
    "InputError",
    "Record",
    "Scenario",
    "Stream",
    "export_record",
    "flight_profile",
    "flight_record",
    "load",
    "names",
    "read_record",
]
