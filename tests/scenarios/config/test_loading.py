import tomllib

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import scenarios
from scenarios import InputError, load
from scenarios.config.inheritance import leaves
from scenarios.config.loading import MAX_EXTENDS_DEPTH, annotated, loads

AERO = "mach,axial_coefficient\n2,1.5\n"


def test_the_nearest_file_in_a_chain_wins_and_overrides_win_over_all(write):
    write(
        "base/a.toml",
        'extends = "phoenix"\n[wind]\ngust_sigma_m_s = 1\nsteady_sigma_m_s = 1\ngust_length_km = 1',
    )
    path = write("b.toml", 'extends = "base/a.toml"\n[wind]\nsteady_sigma_m_s = 2\ngust_length_km = 2')
    scenario = load(path, ["wind.gust_length_km=3"])
    wind = scenario.wind
    assert (wind.gust_sigma_m_s, wind.steady_sigma_m_s, wind.gust_length_km) == (1.0, 2.0, 3.0)
    assert scenario.vehicle == load("phoenix").vehicle
    assert (scenario.name, scenario.description) == ("b", "")


def test_a_table_s_path_counts_from_the_file_that_names_it(write):
    table = write("base/aero.csv", AERO)
    write("base/a.toml", 'extends = "mer"\n[aerodynamics]\ntable = "aero.csv"')
    assert load(write("b.toml", 'extends = "base/a.toml"')).aerodynamics.table == str(table)


def test_an_override_s_path_counts_from_the_working_folder(write, monkeypatch):
    table = write("aero.csv", AERO)
    monkeypatch.chdir(table.parent)
    assert table.samefile(load("mer", ["aerodynamics.table=aero.csv"]).aerodynamics.table)


@pytest.mark.parametrize(
    ("key", "value", "built_in"),
    [
        ("aerodynamics.table", "cone7", "cone70"),
        ("atmosphere.table", "cone70", "viking"),
        ("sensors.meads.table", "cfd.csv", "newtonian"),
    ],
)
def test_a_table_that_is_not_there_is_refused_on_loading(refusal, key, value, built_in):
    message = refusal(load, "msl", {key: value})
    assert f"{key}: there is no file" in message
    assert f"Give '{built_in}'" in message


def test_a_loop_of_extends_is_refused(write, refusal):
    write("a.toml", 'extends = "b.toml"')
    assert "leads back to itself" in refusal(load, write("b.toml", 'extends = "a.toml"'))


def test_a_chain_of_extends_has_a_limit(write, refusal):
    paths = [write(f"{n}.toml", f'extends = "{n - 1}.toml"' if n else 'extends = "mer"') for n in range(40)]
    assert load(paths[20]).vehicle == load("mer").vehicle
    assert f"more than {MAX_EXTENDS_DEPTH} files deep" in refusal(load, paths[-1])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('extends = "pheonix"', "Did you mean 'phoenix'?"),
        ('extends = ["mer", "msl"]', "expected one name"),
        ("format_version = 2", "Upgrade edlrecon"),
        ("[vehicle]\nmass_kg = 585 kg", "in 'mass_kg = 585 kg'. Write key = value"),
        (
            "extends = \N{LEFT DOUBLE QUOTATION MARK}mer\N{RIGHT DOUBLE QUOTATION MARK}",
            "plain spaces, quotes",
        ),
        ('extends = "C:\\missions\\a.toml"', "forward slashes"),
        ("[site]\n[site]\n", "each [table] once"),
        pytest.param("a = " + "9" * 5000, "not valid TOML", id="long number"),
        pytest.param("a." * 2000 + "a = 1", "a.toml: ", id="deep key"),
    ],
)
def test_a_faulty_file_is_refused_with_its_name_and_the_cure(write, refusal, text, message):
    found = refusal(load, write("a.toml", text))
    assert "a.toml" in found
    assert message in found


def test_the_planet_alone_is_no_scenario(refusal):
    assert "base for `extends`" in refusal(load, "mars")


@pytest.mark.parametrize("name", scenarios.names())
@pytest.mark.parametrize(
    "overrides",
    [[], ["aerodynamics.sigma=false", "site.latitude_deg=false", "segments=false", "steering=false"]],
)
def test_a_scenario_written_out_loads_as_itself(write, name, overrides):
    if overrides and name == "huygens":  # its sensors name a segment
        overrides = [*overrides, "sensors=false"]
    scenario = load(name, overrides)
    assert load(write("a.toml", scenario.to_toml())) == scenario
    assert load(write("b.toml", annotated(name, overrides))) == scenario
    assert load(scenario) == scenario


def test_annotations_name_where_each_value_came_from():
    lines = annotated("pathfinder", ["vehicle.mass_kg=600", "aerodynamics.sigma=false"]).splitlines()
    assert "speed_m_s = 7264.2  # Christian Table 1" in lines
    assert "mass_kg = 600.0  # --set vehicle.mass_kg=600" in lines
    assert "axial_uniform = 0.0  # default" in lines


KEYS = [key for key, _ in leaves(tomllib.loads(load("msl").to_toml()))]
VALUES = st.recursive(
    st.booleans() | st.integers() | st.floats() | st.sampled_from(["", "imu", "entry", "cone70", 0.5, 2.0]),
    lambda inner: (
        st.lists(inner, max_size=3) | st.dictionaries(st.sampled_from(["kind", "table", "x"]), inner)
    ),
    max_leaves=4,
)


@settings(derandomize=True, deadline=None, max_examples=200)
@given(key=st.sampled_from(KEYS), cut=st.sampled_from([0, 0, 1]), value=VALUES)
def test_any_value_at_any_key_gives_a_storable_scenario_or_our_own_error(key, cut, value):
    try:
        scenario = load("msl", {key.rsplit(".", cut)[0]: value})
    except InputError as error:
        outcome = str(error).startswith(("override ", "msl: "))
    else:
        outcome = loads(scenario.to_toml(), "stored") == scenario
    assert outcome
