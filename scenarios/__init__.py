"""Scenarios, which hold what is known before a flight, and records, which hold what its sensors measured."""

from scenarios.common.errors import InputError
from scenarios.config.loading import load, names
from scenarios.config.schema.scenario import Scenario
from scenarios.records.export import export_record
from scenarios.records.flights import flight_profile, flight_record
from scenarios.records.readers import read_record
from scenarios.records.record import Record, Stream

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
