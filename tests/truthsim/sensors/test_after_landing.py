"""The landing fix and the surface weather."""

import numpy as np


def test_fix_scatters_about_the_landing_point_by_its_sigmas(mission_flight, nominal, reader, assert_normal):
    read = reader(
        *mission_flight("phoenix"), {"kind": "landing_fix", "horizontal_m": 30.0, "vertical_m": 5.0}
    )
    end = nominal("phoenix")[0].isel(time=-1)
    radius, latitude, longitude = float(end.radius), *np.radians([end.latitude, end.longitude])
    fixes = [read(seed).data for seed in range(400)]
    assert_normal([fix["radius"] - radius for fix in fixes], 5.0)
    assert_normal([(fix["latitude"] - latitude) * radius for fix in fixes], 30.0)
    assert_normal([(fix["longitude"] - longitude) * radius * np.cos(latitude) for fix in fixes], 30.0)


def test_weather_scatters_about_the_air_at_the_landing_point(mission_flight, nominal, reader, assert_normal):
    read = reader(
        *mission_flight("phoenix"), {"kind": "surface_weather", "pressure_pa": 5.0, "temperature_k": 3.0}
    )
    end = nominal("phoenix")[0].isel(time=-1)
    reports = [read(seed).data for seed in range(400)]
    assert_normal([report["surface_pressure"] - float(end.pressure) for report in reports], 5.0)
    assert_normal([report["surface_temperature"] - float(end.temperature) for report in reports], 3.0)
