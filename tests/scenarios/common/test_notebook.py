import scenarios


def test_a_scenario_shows_its_start_and_its_sensors_and_keeps_a_user_s_words_as_text():
    shown = scenarios.load("msl", {"description": "<i>mine</i>"})._repr_html_()
    assert all(words in shown for words in ("Scenario msl", "km above the site", "meads", "&lt;i&gt;mine"))


def test_a_record_shows_each_sensor_s_samples_even_if_there_are_none():
    streams = {"radar": scenarios.Stream([3.0, 4.5], {"range": [2.0, 1.0]}), "idle": scenarios.Stream([], {})}
    shown = scenarios.Record(streams, synthetic=True, source="<i>")._repr_html_()
    assert all(words in shown for words in ("Synthetic", "range: 2 samples, 3 to 4.5 s", "0 samples"))
    assert "<i>" not in shown
