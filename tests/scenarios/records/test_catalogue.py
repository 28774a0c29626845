import pytest

from scenarios.config.schema.quantities import BODY_AXES, Quantity
from scenarios.records.catalogue import QUANTITIES, by_name


@pytest.mark.parametrize(
    ("quantity", "message"),
    [
        (Quantity("range", "m", "to a beacon", column="beacon_range"), "the quantity 'range' twice"),
        (
            Quantity("beacon", "m", "range to a beacon", column="radar_range"),
            "the column 'radar_range' twice",
        ),
    ],
)
def test_two_sheets_cannot_share_a_quantity_or_a_column(quantity, message):
    with pytest.raises(ValueError, match=message):
        by_name([*QUANTITIES.values(), quantity])


def test_a_quantity_is_declared_in_si_units_and_with_a_place_for_its_components():
    with pytest.raises(ValueError, match="'km' is no SI unit"):
        Quantity("height", "km", "height")
    with pytest.raises(ValueError, match="column takes"):
        Quantity("wind", "m/s", "wind", components=BODY_AXES, column="wind")
