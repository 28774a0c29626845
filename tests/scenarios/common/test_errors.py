import pytest

from scenarios.common.errors import suggest


@pytest.mark.parametrize(
    ("word", "choices", "sentence"),
    [
        ("Pheonix", ["pathfinder", "phoenix"], "Did you mean 'phoenix'?"),
        ("bias", ["bits", "bias_m_s2"], "Did you mean 'bias_m_s2'?"),
        ("viking", ["mer", "msl"], "Choose from: mer, msl."),
        ("imu", [], "There is none to choose from."),
    ],
)
def test_the_nearest_choice_is_offered_or_else_all(word, choices, sentence):
    assert suggest(word, choices) == sentence
