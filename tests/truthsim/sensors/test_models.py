from scenarios.config.schema.sensors import SHEETS
from truthsim.sensors import MODELS


def test_every_data_sheet_has_a_truth_model():
    assert sorted(MODELS) == sorted(sheet.kind_name() for sheet in SHEETS)
