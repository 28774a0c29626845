import erfa
import numpy as np
import pytest

import scenarios
from scenarios.common.utc import tai_of, tdb_of
from scenarios.models.sun import season_and_noon, solar_time


def sun(mission, utc, longitude=0.0):
    season, noon = season_and_noon(scenarios.load(mission).planet.orientation, tdb_of([tai_of(utc)]))
    return season[0], solar_time(longitude, noon)[0]


def apart(first, second, period):
    return abs((first - second + period / 2.0) % period - period / 2.0)


@pytest.mark.parametrize(
    ("utc", "longitude", "season", "hours"),
    [
        ("2000-01-06T00:00:00", 0.0, 277.18758, 23.64840),  # the two worked examples of Mars24
        ("2004-01-03T13:46:31", -184.702, 327.32416, 0.00025),
        ("2008-07-09T09:24:54", 137.412, 96.272867, None),  # the label of HiRISE's PSP_009149_1750
    ],
)
def test_mars_has_its_published_season_and_solar_time(utc, longitude, season, hours):
    found = sun("phoenix", utc, longitude)
    assert found[0] == pytest.approx(season, abs=0.003)
    assert hours is None or apart(found[1], hours, 24.0) < 1.0 / 3600.0


def test_pathfinder_landed_at_its_published_2_57_in_the_morning():
    assert sun("pathfinder", "1997-07-04T16:56:55", 326.48)[1] == pytest.approx(2.0 + 57.0 / 60.0, abs=0.05)


@pytest.mark.parametrize("year", [1975, 2000, 2025])
def test_the_earth_s_solar_time_is_within_half_a_minute_of_the_sun_s_hour_angle(year):
    day = erfa.dtf2d("UTC", year, 10, 12, 16, 0, 0.0)
    towards = erfa.c2t06a(*day, *day, 0.0, 0.0) @ -erfa.epv00(*day)[0]["p"]
    hours = 12.0 - np.degrees(np.arctan2(towards[1], towards[0])) / 15.0
    assert apart(sun("drop_test", f"{year}-10-12T16:00:00")[1], hours, 24.0) < 0.5 / 60.0


def test_the_seasons_of_the_earth_and_titan_start_at_their_equinoxes():
    assert apart(sun("drop_test", "2000-03-20T07:35:00")[0], 0.0, 360.0) < 0.02
    assert apart(sun("huygens", "2009-08-11T00:00:00")[0], 0.0, 360.0) < 1.0  # Saturn's, whose pole is near
