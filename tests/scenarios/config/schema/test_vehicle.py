import pytest

from scenarios import load


@pytest.mark.parametrize(
    ("flag", "message"),
    [
        ("vehicle.inertia_kg_m2=[5, 2, 2]", "no rigid body"),
        ("vehicle.centre_of_mass_m=[1.35, 0, 0]", "ahead of the nose"),
        ("segments.ballast_1.centre_of_mass_m=[1.35, 0, 0]", "ahead of the nose"),
        ("vehicle.centre_of_mass_m=[-1.35, 0, 4.5]", "outside the capsule"),
        ("vehicle.diameter_m=452", "not of one capsule"),
        ("steering.bank_deg=[0]", "bank_deg has 1 values but speed_m_s has"),
        ("segments.extra.mass_drop_kg=1", "nothing starts this segment"),
        ("segments.heat_shield.table=cone70", "not both"),
    ],
)
def test_an_impossible_vehicle_is_refused(refusal, flag, message):
    assert message in refusal(load, "msl", [flag])


def test_a_flat_disc_is_a_possible_body():
    assert load("msl", ["vehicle.inertia_kg_m2=[0.6, 0.3, 0.3]"]).vehicle.inertia_kg_m2 == (0.6, 0.3, 0.3)
