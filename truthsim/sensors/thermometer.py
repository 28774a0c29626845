"""The truth model of a thermometer in the airflow.

    y = (1 + s) lagged(T (1 + r (gamma - 1) M^2 / 2)) + bias + noise

T is the static temperature, M the Mach number, gamma the ratio of specific heats, and r the mounting's
recovery factor. Assumes a constant lag and r, and no heating by radiation or through the mount.
"""

from scenarios import Scenario, Stream
from scenarios.common.constants import Array
from scenarios.config.schema.sensors import Thermometer
from truthsim.common.draws import Draws
from truthsim.sensors.common.lag import lagging
from truthsim.trajectory.conditions import Conditions
from truthsim.trajectory.flight import Flight


def measure(scenario: Scenario, sheet: Thermometer, flight: Flight, draws: Draws) -> Stream:
    share = sheet.recovery_factor + draws.error("mounting", "1", sheet.recovery_factor_sigma)

    def sensed(air: Conditions) -> Array:
        """gamma M^2 / 2 is q / p."""
        rise: Array = air.dynamic_pressure / air.pressure - 0.5 * air.mach**2
        return air.temperature * (1.0 + share * rise)

    time, value = lagging(scenario, sheet, flight, draws, sensed)
    value += draws.error("bias", "K", sheet.bias_k) + draws.noise("noise", sheet.noise_k, time.shape)
    return Stream(time, {"air_temperature": value})
