from datetime import datetime, timedelta, timezone

import erfa
import numpy as np
import pytest

from scenarios.common.utc import iso_utc, tai_of, tdb_of, utc_of


def test_noon_utc_on_the_first_day_of_2000_is_naif_s_64_183927_s_of_tdb():
    assert tdb_of(tai_of("2000-01-01T12:00:00")) == pytest.approx(64.183927285, abs=1e-8)


@pytest.mark.parametrize("year", [1976, 1997, 2008, 2012, 2021])
def test_tdb_agrees_with_erfa_s_whole_series(year):
    terrestrial = erfa.taitt(*erfa.utctai(*erfa.dtf2d("UTC", year, 7, 4, 16, 51, 50.482)))
    seconds = 86400.0 * ((terrestrial[0] - 2451545.0) + terrestrial[1]) + erfa.dtdb(*terrestrial, 0, 0, 0, 0)
    assert tdb_of(tai_of(f"{year}-07-04T16:51:50.482")) == pytest.approx(seconds, abs=5e-5)


def test_a_leap_second_is_counted_and_named():
    start = tai_of("2008-12-31T23:59:59.25")
    assert tai_of("2009-01-01T00:00:00.25") - start == 2.0
    assert tai_of("2008-12-31T23:59:60.25") - start == 1.0
    assert utc_of(start + np.array([0.0, 0.75, 1.0, 1.75])).tolist() == [
        "2008-12-31T23:59:59.250000",
        "2008-12-31T23:59:60.000000",
        "2008-12-31T23:59:60.250000",
        "2009-01-01T00:00:00.000000",
    ]


@pytest.mark.parametrize(
    "given",
    [
        "2008-05-25 23:30:57.7330 UTC",
        "2008-146T23:30:57.733Z",
        datetime(2008, 5, 25, 23, 30, 57, 733000),
        datetime(2008, 5, 25, 16, 30, 57, 733000, timezone(timedelta(hours=-7))),
    ],
)
def test_each_spelling_of_an_instant_gives_one_text(given):
    assert iso_utc(given) == "2008-05-25T23:30:57.733"


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ("2008-05-25T23:59:60", "had 60 seconds"),
        ("2008-02-30T00:00:00", "not in the calendar"),
        ("2007-366T00:00:00", "not in the calendar"),
        ("2008-05-25", "no UTC date and time"),
        ("2008-05-25T23:32:02.918 TDB", "no UTC date and time"),
        ("1969-07-24T16:35:05", "from 1972"),
    ],
)
def test_a_time_that_utc_never_had_is_refused(given, words):
    with pytest.raises(ValueError, match=words):
        iso_utc(given)
