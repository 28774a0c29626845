"""The columns that a record's table may have."""

import re

from scenarios.common.units import plain_name

# quantity: its columns, and their dimension
COLUMNS = {
    "acceleration": ([f"accel_{axis}" for axis in "xyz"], "acceleration"),
    "acceleration_sigma": ([f"accel_{axis}_sigma" for axis in "xyz"], "acceleration"),
    "gain_state": ([f"gain_{axis}" for axis in "xyz"], "number"),
    "delta_velocity": ([f"delta_velocity_{axis}" for axis in "xyz"], "speed"),
    "filled": (["filled"], "number"),
    "angular_rate": ([f"gyro_{axis}" for axis in "xyz"], "angular rate"),
    "delta_angle": ([f"delta_angle_{axis}" for axis in "xyz"], "angle"),
    "quaternion": ([f"quaternion_{part}" for part in "wxyz"], "number"),
    "range": (["radar_range"], "length"),
    "range_rate": (["radar_range_rate"], "speed"),
    "port_pressure": ([f"port_{number}" for number in range(1, 65)], "pressure"),
    "doppler": (["doppler"], "speed"),
    "radius": (["fix_radius"], "length"),
    "latitude": (["fix_latitude"], "angle"),
    "longitude": (["fix_longitude"], "angle"),
    "surface_pressure": (["surface_pressure"], "pressure"),
    "surface_temperature": (["surface_temperature"], "temperature"),
}
AXIAL = {"accel_axial": "accel_x", "accel_axial_sigma": "accel_x_sigma"}
# What is sampled together: the sensor's usual name, and the quantities.
PARTS = {
    "accelerometer": (
        "imu",
        ("acceleration", "delta_velocity", "acceleration_sigma", "gain_state", "filled"),
    ),
    "gyro": ("imu", ("angular_rate", "delta_angle")),
    "attitude": ("imu", ("quaternion",)),
    "radar": ("radar", ("range", "range_rate")),
    "ports": ("meads", ("port_pressure",)),
    "doppler": ("doppler", ("doppler",)),
    "fix": ("fix", ("radius", "latitude", "longitude")),
    "weather": ("weather", ("surface_pressure", "surface_temperature")),
}
# Beside an IMU's columns these may be a navigation solution, so they count only in a table of their own.
SHORT = {
    "range": "radar_range",
    "range_rate": "radar_range_rate",
    "radius": "fix_radius",
    "latitude": "fix_latitude",
    "longitude": "fix_longitude",
}
TIMES = ("time", "utc", "sclk")
KNOWN = ["time", *AXIAL, *(name for names, _ in COLUMNS.values() for name in names), "event"]


def squashed(name: str) -> str:
    """So that "Accel X", "AccelX" and "accel_x" are one name."""
    return re.sub(r"^port0+(?=\d)", "port", plain_name(name).replace("_", ""))


_BY_SQUASHED = {squashed(name): name for name in KNOWN}


def known_name(name: str) -> str:
    """Our spelling of it, or nothing."""
    return _BY_SQUASHED.get(squashed(name), "")
