"""A report's sections, in order. Each takes a case, and gives None if that case has nothing for it."""

from collections.abc import Callable

from validation.report.blocks import Section
from validation.report.sections import airdata, consistency, descent, entry, errors, flight_test
from validation.scoring.case import Case

SECTIONS: list[Callable[[Case], Section | None]] = [
    flight_test.overview,
    flight_test.withheld,
    entry.atmosphere,
    entry.deceleration,
    entry.trajectory,
    consistency.sensors,
    consistency.covariance,
    consistency.wind,
    descent.events,
    descent.parachute,
    descent.modelled,
    airdata.methods,
    airdata.ports,
    airdata.coefficients,
    errors.every_variable,
]
