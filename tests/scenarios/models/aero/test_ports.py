from itertools import product

import numpy as np
import pytest

from scenarios import load
from scenarios.models.aero.ports import load_port_table

HEADER = "mach,alpha_total [deg],clock [deg],radius [m],pressure_coefficient\n"


def table_of(**keys):
    scenario = load("msl", {"sensors.meads": keys, "planet.specific_heat_ratio": 1.4})
    return load_port_table(scenario, scenario.sensors["meads"])


def read(table, mach, alpha_deg, windward_deg):
    point = np.array([[mach], np.radians([alpha_deg]), np.radians([windward_deg])])
    return np.array([table.coefficient(port, *point)[0] for port in range(len(table.bearings))])


def rows(clocks=(0, 180), radii=(0, 2), unit=1.0):
    points = product((2, 30), (0, 20), clocks, radii)
    return HEADER + "".join(
        f"{m},{a},{c},{r},{unit * (1.5 + m / 100 - a / 200 - c / 1800 - r / 4)}\n" for m, a, c, r in points
    )


@pytest.mark.parametrize(("alpha", "windward"), [(0.0, 0.0), (16.2, 180.0), (7.0, 90.0), (20.0, -37.0)])
def test_newtonian_pressure_is_the_pitot_pressure_times_the_squared_cosine_of_incidence(alpha, windward):
    ports = [[0.0, 0.0], [0.0, -0.226], [0.0, -1.1], [1.0, 0.0], [-1.0, 0.0]]
    sine, cosine = np.sin(np.radians(20.0)), np.cos(np.radians(20.0))
    normals = [[1, 0, 0], [0.96**0.5, 0, -0.2], [cosine, 0, -sine], [cosine, sine, 0], [cosine, -sine, 0]]
    angle, bearing = np.radians([alpha, windward])
    motion = [np.cos(angle), np.sin(angle) * np.sin(bearing), np.sin(angle) * np.cos(bearing)]
    pitot = (32.653 - 1.0) / (0.7 * 25.0)  # Rayleigh's, at Mach 5 in air
    expected = pitot * (np.array(normals) @ motion) ** 2
    np.testing.assert_allclose(read(table_of(ports_m=ports), 5.0, alpha, windward), expected, rtol=5e-4)


def test_msl_s_first_two_ports_are_nearest_the_stagnation_point_at_trim():
    """Karlgaard places P1 and P2 in the stagnation region, and P4 on the axis."""
    assert set(np.argsort(read(table_of(), 20.0, 18.0, 180.0))[-2:]) <= {0, 1}
    assert read(table_of(), 2.0, 0.0, 0.0).argmax() == 3


def test_a_user_s_table_is_read_linearly_at_each_port_s_radius_and_clock_angle(write):
    table = table_of(table=write("ports.csv", rows()), ports_m=[[0.0, 0.4], [1.0, 0.0], [0.0, -1.0]])
    assert read(table, 10.0, 10.0, 0.0) == pytest.approx(1.55 - np.array([0.1, 0.05 + 0.25, 0.1 + 0.25]))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        pytest.param(rows(clocks=(0, 90)), "clock must run from 0 (windward) to 180", id="quarter"),
        pytest.param(rows(clocks=(0, 180, 360)), "one side only", id="whole circle"),
        pytest.param(rows(radii=(0, 0.5)), "Extend the table", id="too narrow"),
        pytest.param(rows(unit=1e4), "line 2: pressure_coefficient is too large", id="pascals"),
        pytest.param(rows().replace("alpha_total", "angle"), "no column named 'alpha_total'", id="no angle"),
    ],
)
def test_a_table_that_does_not_cover_the_ports_is_refused(write, refusal, text, message):
    assert message in refusal(lambda: table_of(table=write("ports.csv", text)))
