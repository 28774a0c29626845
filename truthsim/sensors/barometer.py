"""The truth model of a barometer.

    y = (1 + s) lagged(p + k q) + bias + noise

p is the static pressure, q the dynamic pressure, and k the mounting's pressure coefficient. Assumes a k that
depends on neither the Mach number nor the angle of attack.
"""

from scenarios import Scenario, Stream
from scenarios.config.schema.sensors import Barometer
from truthsim.common.draws import Draws
from truthsim.sensors.common.lag import lagging
from truthsim.trajectory.flight import Flight


def measure(scenario: Scenario, sheet: Barometer, flight: Flight, draws: Draws) -> Stream:
    share = sheet.pressure_coefficient + draws.error("mounting", "1", sheet.pressure_coefficient_sigma)
    time, value = lagging(
        scenario, sheet, flight, draws, lambda air: air.pressure + share * air.dynamic_pressure
    )
    value += draws.error("bias", "Pa", sheet.bias_pa) + draws.noise("noise", sheet.noise_pa, time.shape)
    return Stream(time, {"static_pressure": value})
