import numpy as np
import pandas as pd
import pytest

import validation
from scenarios import InputError
from scenarios.datasets.variables import VARIABLES
from validation.scoring.comparison import verdict
from validation.scoring.errors import WRAPPING

SCORED = "10 to 100 km"


@pytest.fixture
def flight(fall):
    """The made-up fall over a site at 3,000 km, through air with a scale height of 10 km."""

    def flight(time=None, events=None, **given):
        time = np.arange(0.0, 150.0) if time is None else time
        height = 150e3 - 1e3 * time
        usual = {"radius": 3e6 + height, "density": np.exp(-height / 1e4), "temperature": 200.0}
        estimate = fall("estimate", time, events, **usual | given)
        return estimate.assign(temperature_sigma_at_altitude=2.0 * estimate.temperature_sigma)

    return flight


def table(**columns):
    return pd.DataFrame(
        {name.replace("__", " [") + "]" * ("__" in name): own for name, own in columns.items()}
    )


@pytest.mark.parametrize(("apart", "agreement"), [(8.0, "agree"), (9.0, "differ")])
def test_the_ratio_is_the_difference_over_the_root_sum_square_of_the_sigmas(flight, apart, agreement):
    found = validation.compare_estimates(flight(speed=100.0 + apart), flight(speed=100.0))
    row = found.table.loc[("speed", "whole flight")]
    assert (row.mean_difference, row.rms_ratio) == pytest.approx((apart, apart / 8.0**0.5))
    assert verdict.agreement(found) == agreement
    assert "share errors" in " ".join(verdict.sentences(found))


def test_every_variable_of_two_estimates_is_compared(flight):
    found = validation.compare_estimates(flight(), flight())
    assert set(found.table.index.get_level_values("variable")) == set(VARIABLES)
    assert found.table.max_difference.max() < 1e-9


@pytest.mark.parametrize("name", list(WRAPPING))
def test_an_angle_is_interpolated_and_differenced_across_its_wrap(flight, name):
    time = np.array([9.25, 9.75, 10.25])
    ours = flight(**{name: np.radians((350.0 + np.arange(150.0)) % 360.0)})
    theirs = pd.DataFrame({"time [s]": time, f"{name} [deg]": time - 10.5})
    assert validation.compare_estimates(ours, theirs).differences[
        f"{name}_difference"
    ].values == pytest.approx(0.5)


def test_attitudes_differ_by_their_rotation_whatever_the_quaternion_s_sign(flight):
    turned = -np.array([np.cos(np.radians(1.0)), 0.0, np.sin(np.radians(1.0)), 0.0])
    found = validation.compare_estimates(flight(quaternion=turned), flight())
    assert found.differences.quaternion_difference.values[7] == pytest.approx([0.0, 2.0, 0.0])


def test_a_profile_is_read_in_its_own_names_and_units_and_meets_the_sigma_at_altitude(flight, tmp_path):
    rows = [f"{km};{np.exp(-km / 10) / 1.25e3:.12e};-76.15;3;x" for km in (20.5, 40.5, 60.5)]
    path = tmp_path / "theirs.csv"
    path.write_text("\n".join(["Z [km];RHO;Temperature [degC];sigma temperature [degC];who", *rows, ""]))
    found = validation.compare_estimates(flight(), path, columns={"altitude": "Z", "density": "RHO [g/cm3]"})
    assert found.by == "altitude"
    assert found.table.mean_difference["density", SCORED] == pytest.approx(25.0)
    assert found.table.rms_ratio["temperature", SCORED] == pytest.approx(3.0 / 5.0)
    assert all(words in " ".join(found.notes) for words in ("passed over who", "3000.000 km"))


def test_a_sigma_may_be_in_per_cent_and_a_table_may_be_a(flight):
    theirs = table(time__s=[60.0, 70.0], temperature__K=[250.0] * 2, **{"temperature_sigma__%": [2.0] * 2})
    found = validation.compare_estimates(theirs, flight()).differences
    assert found.temperature_ratio.values == pytest.approx(50.0 / 29.0**0.5)


def test_altitudes_above_two_sites_are_brought_to_one(flight):
    ours = flight()
    found = validation.compare_estimates(ours, ours.assign(altitude=ours.altitude + 500.0), by="altitude")
    assert found.table.max_difference["density", SCORED] < 1e-9
    assert "-500 m" in found.notes[0]


def test_an_offset_moves_b_s_times_and_events(flight):
    ours = flight(events={"entry": 0.0, "parachute": 100.0})
    late = ours.assign_coords(time=ours.time + 7.0).assign(event_time=ours.event_time + 8.0)
    found = validation.compare_estimates(ours, late, offset_s=-7.0)
    assert found.table.max_difference["radius", "whole flight"] == 0.0
    assert found.events.ratio["parachute", "time"] == pytest.approx(-1.0 / 0.5**0.5)


def test_a_gap_in_a_table_is_not_bridged_and_a_placeholder_is_not_used(flight):
    time = np.append(np.arange(0.0, 60.0, 0.25), np.arange(80.0, 149.0, 0.25))
    found = validation.compare_estimates(
        flight(), table(time__s=time, temperature__K=np.where(time == 90, -1, 200))
    )
    unknown = found.differences.time[found.differences.temperature_difference.isnull()]
    assert unknown.values.tolist() == [*range(60, 80), 90]


def test_without_sigmas_nothing_is_judged_and_with_one_the_verdict_says_so(flight):
    theirs = table(time__s=[1.0, 2.0], **{"speed__km/s": [1.0, 1.0]})
    assert verdict.agreement(validation.compare_estimates(theirs, theirs)) == "untested"
    assert "B gives no sigma" in verdict.sentences(validation.compare_estimates(flight(), theirs))[0]


@pytest.mark.parametrize(
    ("theirs", "options", "message"),
    [
        (table(time__s=[1, 2], speed=[1, 2]), {}, "'speed' has no unit"),
        (table(time__s=[1, 2], speed__K=[1, 2]), {}, "'k' is no speed"),
        (table(time__s=[1, 2], rho=[1, 2]), {}, "map them"),
        (table(time__s=[900, 901], mach=[1, 2]), {}, "share no time.*--offset"),
        (table(time__s=[1, 2], mach=[1, 2]), {"by": "altitude"}, "B: it has no altitude"),
        (table(time__s=[1, 2], mach=[1, 2]), {"by": "hight"}, "by: 'hight' is refused"),
        (table(time__s=[1, 2], mach=[1, 2]), {"offset_s": np.nan}, "offset: nan"),
        (table(time__s=[1, 2], mach=[1, 2]), {"columns": {"densty": "x"}}, "Did you mean 'density'"),
        (table(time__s=[1, 2], mach=[1, 2]), {"columns": {"density": "x"}}, "no column 'x'"),
        (table(time__s=[1, 2], mach=[1, 2], Mach=[1, 2]), {}, "two columns give 'mach'"),
        (table(time__s=[1, 2], position_x__m=[1, 2]), {}, "no 'position_y'"),
        (table(time__s=[1, 2], v__m=[1, 2]), {"columns": {"radius": "v [km]"}}, "Remove one unit"),
        (table(time__s=[1, 2], mach=[np.nan] * 2), {}, "no variable at the same time"),
    ],
)
def test_what_cannot_be_compared_is_refused_with_its_cause(flight, theirs, options, message):
    with pytest.raises(InputError, match=message):
        validation.compare_estimates(flight(), theirs, **options)


def test_a_truth_is_sent_to_score(flight, fall):
    with pytest.raises(InputError, match="with 'score'"):
        validation.compare_estimates(flight(), fall("truth"))


def test_a_profile_may_have_dates_and_a_spreadsheet_s_empty_rows(flight, tmp_path):
    path = tmp_path / "theirs.csv"
    path.write_text("altitude [km],temperature [K]\n20,190\n30,190\n,\n,\n")
    dated = table(altitude__km=[20, 30], time=["2008-05-25T23:30:00"] * 2, temperature__K=[190, 190])
    for theirs in (path, dated):
        found = validation.compare_estimates(flight(), theirs)
        assert found.differences.temperature_difference.values.tolist() == [10.0, 10.0]


def test_where_an_estimate_states_no_sigma_there_is_no_ratio(flight):
    theirs = table(altitude__km=[20, 30], mach=[9.0, 9.0], mach_sigma=[0.1, 0.1])
    found = validation.compare_estimates(flight(), theirs)
    assert (found.table.rms_difference.tolist(), verdict.agreement(found)) == ([8.0], "untested")


def test_estimates_on_two_planets_are_refused(flight):
    with pytest.raises(InputError, match="different planets"):
        validation.compare_estimates(flight(), flight(radius=6.4e6))
