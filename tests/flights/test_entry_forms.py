"""Phoenix's entry state in each form. The forms are made by SPICE and by the simulator's own geometry."""

import numpy as np
import pytest
import spiceypy as spice
import tomli_w
from scipy.spatial.transform import Rotation

import recon
import scenarios
from recon.common.entry import entry_state_of
from scenarios import InputError
from scenarios.common.spice_text import leapseconds_kernel
from scenarios.config.loading import annotated
from scenarios.config.schema.entry import ELEMENTS, NAVIGATED
from scenarios.config.schema.spice import constants_kernel
from truthsim.vehicle.entry import cartesian

PHOENIX = scenarios.load("phoenix")
EPOCH, RATE = PHOENIX.entry.epoch, PHOENIX.planet.rotation_rad_s
FORMS = ["altitude", "inertial", "relative", "J2000", "mixed", "spice", "spice with attitude"]
FRAME = """KPL/FK
\\begindata
FRAME_CAPSULE = -84900
FRAME_-84900_NAME = 'CAPSULE'
FRAME_-84900_CLASS = 4
FRAME_-84900_CLASS_ID = -84900
FRAME_-84900_CENTER = -84
TKFRAME_-84900_RELATIVE = 'J2000'
TKFRAME_-84900_SPEC = 'MATRIX'
TKFRAME_-84900_MATRIX = ( {} )
"""


@pytest.fixture(scope="module")
def forms(tmp_path_factory):
    folder = tmp_path_factory.mktemp("kernels")
    (folder / "a.tls").write_text(leapseconds_kernel())
    (folder / "a.tpc").write_text(constants_kernel(PHOENIX.planet.orientation))
    with spice.KernelPool([str(folder / "a.tls"), str(folder / "a.tpc")]):
        tdb = spice.str2et(EPOCH)
        j2000 = spice.sxform("IAU_MARS", "J2000", tdb)
    position, velocity, attitude = cartesian(PHOENIX.entry, RATE)
    relative = 1e-3 * np.r_[position, velocity - np.cross([0.0, 0.0, RATE], position)]
    inertial = np.eye(6)
    inertial[3:, :3] = np.cross([0.0, 0.0, RATE], np.eye(3)).T
    modes = 1e-3 * entry_state_of(PHOENIX.entry, RATE).modes.T

    def vectors(turn, **keys):
        state, root = (turn @ relative).tolist(), turn @ modes
        quaternion = (Rotation.from_matrix(turn[:3, :3]) * attitude).as_quat(scalar_first=True).tolist()
        own = {"position_km": state[:3], "velocity_km_s": state[3:], "quaternion": quaternion}
        return own | {"covariance_km_km_s": (root @ root.T).tolist(), "epoch": EPOCH} | keys

    handle, gm = spice.spkopn(str(folder / "a.bsp"), "test", 0), 1e-9 * PHOENIX.planet.gm_m3_s2
    times = tdb + np.array([-20.0, 13.0])
    states = [spice.prop2b(gm, j2000 @ relative, time - tdb) for time in times]
    spice.spkw05(handle, -84, 499, "J2000", *times, "test", gm, 2, states, times)
    spice.spkcls(handle)
    matrix = j2000[:3, :3] @ attitude.as_matrix()
    (folder / "a.tf").write_text(FRAME.format("\n".join(map(repr, matrix.T.ravel().tolist()))))
    (folder / "a.tm").write_text("KPL/MK\n\\begindata\nKERNELS_TO_LOAD = ( 'a.bsp' 'a.tf' 'a.tpc' )\n")
    turned = vectors(j2000, axes="J2000")
    lower = [row[: n + 1] for n, row in enumerate(turned["covariance_km_km_s"])]
    return {
        "altitude": {"altitude_km": 3522.2 - 3376.34},
        "inertial": vectors(inertial, axes="planet", frame="inertial"),
        "relative": vectors(np.eye(6), axes="planet", frame="planet"),
        "J2000": turned,
        "mixed": {"axes": "J2000", "covariance_km_km_s": lower, "quaternion_axes": "planet"}
        | {"quaternion": attitude.as_quat(scalar_first=True).tolist()},
        "spice": {"epoch": EPOCH, "spice": {"kernels": str(folder / "a.bsp"), "target": -84}},
        "spice with attitude": {
            "epoch": EPOCH,
            "spice": {"kernels": [str(folder / "a.tm")], "target": "PHOENIX", "body_frame": "CAPSULE"},
        },
    }


@pytest.fixture
def write(tmp_path):
    def write(entry, name="own.toml", extends="phoenix"):
        (tmp_path / name).write_text(tomli_w.dumps({"extends": extends, "entry": entry}))
        return tmp_path / name

    return write


@pytest.fixture(scope="module")
def record():
    return scenarios.flight_record("phoenix")


@pytest.fixture(scope="module")
def usual(record):
    return recon.reconstruct(PHOENIX, record, method="inertial")


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_same_estimate_and_is_saved_as_itself(form, forms, write, record, usual):
    scenario = scenarios.load(path := write(forms[form]))
    estimate = recon.reconstruct(scenario, record, method="inertial")
    print(form, float(np.abs(estimate.position - usual.position).max()))
    assert np.abs(estimate.position.values - usual.position.values).max() < 1.0
    assert scenario.site == PHOENIX.site
    np.testing.assert_allclose(estimate.position_sigma, usual.position_sigma, rtol=1e-3)
    ours, theirs = (entry_state_of(own.entry, RATE) for own in (scenario, PHOENIX))
    assert (ours.planet_from_body * theirs.planet_from_body.inv()).magnitude() < 1e-8
    path.write_text(scenario.to_toml())
    assert scenarios.load(path) == scenario


def test_a_covariance_keeps_every_correlation(forms, write):
    root = np.random.default_rng(0).normal(size=(6, 6)) * np.repeat([0.3, 2e-4], 3)[:, None]
    entry = scenarios.load(write(forms["relative"] | {"covariance_km_km_s": (root @ root.T).tolist()})).entry
    modes = 1e-3 * entry_state_of(entry, RATE).modes
    np.testing.assert_allclose(modes.T @ modes, root @ root.T, rtol=1e-5)


def test_a_quaternion_gives_back_large_angles(write):
    entry = PHOENIX.entry.model_copy(update={"alpha_deg": -16.0, "beta_deg": 7.0, "bank_deg": 130.0})
    quaternion = cartesian(entry, RATE)[2].as_quat(scalar_first=True).tolist()
    found = scenarios.load(write({"axes": "planet", "quaternion": quaternion})).entry
    assert [found.alpha_deg, found.beta_deg, found.bank_deg] == pytest.approx([-16.0, 7.0, 130.0])


@pytest.mark.parametrize("form", ["altitude", "relative", "J2000", "spice"])
def test_one_element_can_be_changed_over_any_form(form, forms, write):
    path = write(forms[form])
    before = scenarios.load(path).entry
    heir = write({"radius_km": 3530.0, "sigma": {"speed_m_s": 1.0}}, "heir.toml", "own.toml")
    for after in (
        scenarios.load(heir),
        scenarios.load(path, ["entry.radius_km=3530", "entry.sigma.speed_m_s=1"]),
    ):
        assert (after.entry.radius_km, after.entry.sigma.speed_m_s) == (3530.0, 1.0)
        assert after.entry.sigma.latitude_deg == before.sigma.latitude_deg
        for key in (*ELEMENTS[1:], "frame", "epoch"):
            assert getattr(after.entry, key) == getattr(before, key)


def test_new_axes_do_not_turn_an_inherited_quaternion_or_covariance(forms, write):
    write(forms["J2000"])
    keys = ("axes", "frame", "position_km", "velocity_km_s")
    heir = scenarios.load(write({key: forms["inertial"][key] for key in keys}, "heir.toml", "own.toml")).entry
    for key in NAVIGATED:
        assert getattr(heir, key) == pytest.approx(getattr(PHOENIX.entry, key), abs=1e-5)
    assert heir.sigma.latitude_deg == pytest.approx(PHOENIX.entry.sigma.latitude_deg)


def test_a_form_can_be_an_override_and_show_names_it(forms, write):
    given = scenarios.load("phoenix", {f"entry.{key}": value for key, value in forms["J2000"].items()})
    assert given.entry == scenarios.load(path := write(forms["J2000"])).entry
    assert "# from entry.position_km" in annotated(str(path))


def test_a_file_with_another_place_does_not_inherit_the_date_or_the_site_s_place(forms, write):
    moved = scenarios.load(write(forms["J2000"] | {"epoch": "2008-05-25T20:00:00"}))
    assert (moved.site.latitude_deg, moved.site.longitude_deg) == (None, None)
    assert scenarios.load(write({"latitude_deg": 60.0})).entry.epoch is None
    assert scenarios.load(write({"flight_path_deg": -13.2})).entry.epoch == EPOCH


def test_the_caller_s_kernels_are_neither_used_nor_changed(forms, write):
    spice.pdpool("BODY499_PM", [0.0, 0.0, 0.0])
    try:
        assert scenarios.load(write(forms["spice"])).entry.longitude_deg == pytest.approx(197.716)
        assert (spice.ktotal("ALL"), list(spice.gdpool("BODY499_PM", 0, 3))) == (0, [0.0] * 3)
    finally:
        spice.dvpool("BODY499_PM")


@pytest.mark.parametrize(
    ("form", "change", "words"),
    [
        ("J2000", {"epoch": None, "position_km": [3522.0, 0.0, 0.0]}, "entry.epoch: missing"),
        ("J2000", {"epoch": "May 25"}, "entry.epoch: 'May 25' is no UTC"),
        ("J2000", {"axes": None}, "entry.axes: missing"),
        ("J2000", {"axes": "EME2000"}, "EME2000 and ICRF are J2000"),
        ("J2000", {"frame": "planet"}, "in J2000 axes is inertial"),
        ("J2000", {"velocity_km_s": None}, "position_km and velocity_km_s together"),
        ("J2000", {"velocity_km_s": [3e3, 4e3, 0.0]}, "looks like m/s"),
        ("J2000", {"position_km": [3e6, 1e6, 0.0]}, "Give it in km"),
        ("J2000", {"position_km": [3e3, 1e3]}, "entry.position_km: the list is too short"),
        ("J2000", {"position_km": [np.nan, 1e3, 0.0]}, "entry.position_km: "),
        ("J2000", {"speed_m_s": 5600.0}, "it gives speed_m_s, which is given already"),
        ("J2000", {"altitude_km": 125.0}, "it gives radius_km, which is given already"),
        ("J2000", {"quaternion": [1.0, 1.0, 0.0, 0.0]}, "Give a unit quaternion"),
        ("J2000", {"quaternion": [0.0, 0.0, 1.0, 0.0]}, "degrees from the velocity"),
        ("J2000", {"covariance_km_km_s": (1e6 * np.eye(6)).tolist()}, "in km and km/s"),
        ("J2000", {"covariance_km_km_s": (-1e-9 * np.eye(6)).tolist()}, "not positive semi-definite"),
        ("J2000", {"covariance_km_km_s": (1e-9 * np.tri(6)).tolist()}, "not symmetric"),
        ("J2000", {"covariance_km_km_s": [[1.0]]}, "6 rows of 6"),
        ("relative", {"frame": None}, "entry.frame: missing. Say whether"),
        ("altitude", {"axes": "J2000"}, "none uses it"),
        ("spice", {"epoch": "2008-05-25T23:40:00"}, "that the kernels cover entry.epoch"),
        ("spice", {"spice": {"kernels": ["absent.bsp"], "target": -84}}, "there is no file"),
        ("spice", {"spice": {"kernels": ["own.toml"], "target": -84}}, "entry.spice."),
        ("spice", {"spice": {"kernels": ["own.toml"]}}, "entry.spice.target: missing"),
    ],
)
def test_a_fault_in_a_form_gets_one_line_that_names_it(form, change, words, forms, write):
    entry = {key: value for key, value in (forms[form] | change).items() if value is not None}
    with pytest.raises(InputError) as refusal:
        scenarios.load(write(entry))
    assert words in str(refusal.value)
    assert "\n" not in str(refusal.value)


def test_j2000_axes_are_refused_where_the_orientation_is_coarse_or_absent(forms):
    state = {f"entry.{key}": value for key, value in forms["mixed"].items()} | {"entry.epoch": EPOCH}
    with pytest.raises(InputError, match="IAU_EARTH is too coarse"):
        scenarios.load("drop_test", state)
    with pytest.raises(InputError, match=r"planet\.orientation: there is none"):
        scenarios.load("phoenix", state | {"planet.orientation": False})


def test_a_real_flight_s_estimate_has_its_dates(usual):
    start = usual.sel(time=0.0)
    assert (start.utc, usual.attrs["epoch"]) == ("2008-05-25T23:30:57.733000", "2008-05-25T23:30:57.733")
    assert usual.utc.sel(time=100.0, method="nearest") == "2008-05-25T23:32:37.733000"
    turned = (usual.longitude[-1] - start.longitude) / 15.0 + 24.0 * usual.time[-1] / 88775.244
    assert usual.local_solar_time[-1] - start.local_solar_time == pytest.approx(float(turned), abs=1e-3)
