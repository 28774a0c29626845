from operator import attrgetter

import numpy as np
import pytest

from scenarios import load


@pytest.mark.parametrize(
    ("flag", "value"),
    [
        ("vehicle.mass_kg=600", 600.0),
        ("vehicle.mass_kg = 6e2", 600.0),
        ("vehicle.mass_sigma=.05", 0.05),
        ("entry.frame=planet", "planet"),
        ('entry.frame="planet"', "planet"),
        ("name=2020", "2020"),
        ("description=a=b", "a=b"),
        ("aerodynamics.rarefied_bridge=False", False),
        ("vehicle.inertia_kg_m2=[3, 2, 2]", (3.0, 2.0, 2.0)),
        ("vehicle.centre_of_mass_m=-.5,0,0", (-0.5, 0.0, 0.0)),
        ("simulation.disperse=[]", ()),
        ("simulation.disperse=wind", ("wind",)),
        ("simulation.disperse=[wind,entry]", ("wind", "entry")),
    ],
)
def test_a_flag_means_what_was_typed_with_or_without_quotes(flag, value):
    assert attrgetter(flag.partition("=")[0].strip())(load("mer", [flag])) == value


def test_a_mapping_takes_numpy_values_and_nested_tables():
    vehicle = load(
        "mer", {"vehicle": {"mass_kg": np.int64(900)}, "vehicle.inertia_kg_m2": np.ones(3)}
    ).vehicle
    assert (vehicle.mass_kg, vehicle.inertia_kg_m2, vehicle.diameter_m) == (900.0, (1.0, 1.0, 1.0), 2.65)


def test_the_last_override_of_a_key_wins():
    assert load("mer", ["vehicle.mass_kg=700", "vehicle.mass_kg=900"]).vehicle.mass_kg == 900.0


@pytest.mark.parametrize(
    ("flag", "message"),
    [
        ("vehicle.mass_kg", "expected table.key=value"),
        ("vehicle..mass_kg=1", "a part of the key is empty"),
        ("extends=msl", "only a file can extend"),
        ("vehicle.mass_kg=600\nname='x'", "it should be a number"),
    ],
)
def test_a_malformed_flag_is_refused(refusal, flag, message):
    found = refusal(load, "mer", [flag])
    assert found.startswith(f"--set {flag}: ")
    assert message in found
