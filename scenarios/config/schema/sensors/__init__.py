"""The sensors' data sheets, one to a file, and the list of them.

A record's quantities and columns, the scenario's keys and a budget's error sources all follow from this list.
`scenarios.config.schema.sheet` says what a sheet declares.
"""

from typing import Annotated, get_args

from pydantic import Discriminator

from scenarios.config.schema.sensors.air import AirSensor as AirSensor
from scenarios.config.schema.sensors.barometer import Barometer as Barometer
from scenarios.config.schema.sensors.doppler import Doppler as Doppler
from scenarios.config.schema.sensors.gnss import Gnss as Gnss
from scenarios.config.schema.sensors.imu import Accelerometer as Accelerometer
from scenarios.config.schema.sensors.imu import Gyro as Gyro
from scenarios.config.schema.sensors.imu import Imu as Imu
from scenarios.config.schema.sensors.imu import Triad as Triad
from scenarios.config.schema.sensors.landing_fix import LandingFix as LandingFix
from scenarios.config.schema.sensors.pressure_ports import PressurePorts as PressurePorts
from scenarios.config.schema.sensors.radar import Radar as Radar
from scenarios.config.schema.sensors.surface_weather import SurfaceWeather as SurfaceWeather
from scenarios.config.schema.sensors.thermometer import Thermometer as Thermometer
from scenarios.config.schema.sheet import Clocked as Clocked
from scenarios.config.schema.sheet import Sampled as Sampled
from scenarios.config.schema.sheet import Sheet as Sheet

# The list of sheets. Streams that are read from one table come in this order.
AnySheet = (
    Imu
    | Radar
    | PressurePorts
    | Doppler
    | LandingFix
    | SurfaceWeather
    | Gnss
    | Barometer
    | Thermometer
)  # fmt: skip

SHEETS: tuple[type[Sheet], ...] = get_args(AnySheet)
Sensor = Annotated[AnySheet, Discriminator("kind")]
