"""A user's measurement is one more channel of the estimate, with any name and any units."""

import html
import json
import warnings
from dataclasses import replace

import numpy as np
import pytest
import xarray as xr
from matplotlib.figure import Figure

import scenarios
import truthsim
from scenarios import InputError
from scenarios.datasets.files import read_dataset
from validation import figures
from validation.cli import jobs
from validation.report import blocks, page
from validation.report.sections import consistency
from validation.scoring.case import Case, reconstruct_quietly

CHANNELS = {  # name: units, innovations over their sigma of 2, and whether they were rejected
    "_my_beacon 2": ("m", [1.0, -1.0] * 10, False),
    r"$\nonsense{$ and $x^2$": ("$", [0.5], False),
    "<b>bold</b> [red]": ("<i>", [2.0, -2.0], False),
    "Höhe über Grund": ("", [40.0, -9.0, 5.5], True),
    "信标 " + "long " * 20 + "name": ("µm", [1.0, 2.0], False),
    "never measured": ("K", [], False),
}


def with_channel(estimate, name, units, ratios, rejected):
    count = len(ratios)
    added = {
        "channel": [f"{name} value"],
        "channel_sensor": [name],
        "channel_units": [units],
        "channel_divergence": [np.nan],
        "reading_time": 100.0 + np.arange(count),
        "reading_channel": np.full(count, estimate.sizes["channel"], np.int16),
        "reading_rejected": np.full(count, rejected, np.uint8),
        "innovation": 2.0 * np.array(ratios),
        "innovation_sigma": np.full(count, 2.0),
    }
    longer = {
        key: (estimate[key].dims, np.append(estimate[key].values, values), estimate[key].attrs)
        for key, values in added.items()
    }
    warned = f"{estimate.attrs['warnings']}\nCheck '{name}'.".strip()
    return estimate.drop_dims(["channel", "reading"]).assign(longer).assign_attrs(warnings=warned)


@pytest.fixture(scope="module")
def case():
    scenario = scenarios.load("pathfinder")
    truth, record = truthsim.simulate(scenario, 1)
    estimate = reconstruct_quietly(scenario, record, method="ekf")
    for name, channel in CHANNELS.items():
        estimate = with_channel(estimate, name, *channel)
    return Case(scenario, estimate, truth=truth)


@pytest.fixture(scope="module")
def section(case):
    with warnings.catch_warnings():
        warnings.simplefilter("error", UserWarning)  # matplotlib warns of a missing glyph or a failed layout
        return consistency.sensors(case)


def test_each_channel_has_a_row_under_its_own_name_and_in_its_own_units(section):
    rows = {row[0]: row[1:6] for row in section.blocks[0].rows}
    assert [rows[f"{name} value"] for name in CHANNELS] == [
        ["20", "0", "2.00 m", "1.00", "-0.95"],
        ["1", "0", "1.00 $", "0.25", "\N{EN DASH}"],
        ["2", "0", "4.00 <i>", "4.00", "\N{EN DASH}"],
        ["3", "3", *["\N{EN DASH}"] * 3],
        ["2", "0", "3.16 µm", "2.50", "\N{EN DASH}"],
        ["0", "0", *["\N{EN DASH}"] * 3],
    ]


def test_a_channel_without_units_has_a_bare_number(case, monkeypatch):
    monkeypatch.setattr(consistency, "plot", lambda caption, *_: caption)
    estimate = with_channel(case.estimate, "ratio", "", [1.5], False)
    assert consistency.sensors(replace(case, estimate=estimate)).blocks[0].rows[-1][3] == "3.00"


def test_every_sensor_with_a_measurement_has_a_panel(case, monkeypatch):
    monkeypatch.setattr(consistency, "plot", lambda caption, panels, *_: panels)
    drawn = [panel.keywords["sensor"] for panel in consistency.sensors(case).blocks[1]]
    assert set(drawn) == set(case.estimate.channel_sensor.values) - {"never measured"}


@pytest.mark.parametrize("name", CHANNELS)
def test_a_panel_has_every_measurement_in_view_under_a_title_of_plain_text(case, name):
    figures.residuals(axis := Figure().add_subplot(), name, case.estimate)
    _, ratios, rejected = CHANNELS[name]
    drawn = {line.get_label(): list(line.get_ydata()) for line in axis.lines}
    assert drawn == ({"rejected" if rejected else "used": list(np.clip(ratios, -6, 6))} if ratios else {})
    assert (axis.get_title(), axis.title.get_parse_math()) == (name, False)


def test_a_sensor_that_the_estimate_lacks_is_refused_with_the_nearest_name(case):
    with pytest.raises(InputError, match="Did you mean 'radar'"):
        figures.residuals(Figure().add_subplot(), "radr", case.estimate)


def test_a_report_shortens_a_long_title_and_marks_what_its_font_lacks():
    axes = []
    blocks.plot("", [lambda axis: (axes.append(axis), axis.set_title("é信" + "x" * 100))], height=1.0)
    assert axes[0].get_title() == "é?" + "x" * 45 + "…"


def test_names_and_units_stay_text_in_the_page(case, section, monkeypatch):
    monkeypatch.setattr(page, "SECTIONS", [lambda case: section])
    text = page.render([case])
    assert "<b>" not in text
    assert "<i>" not in text
    assert all(f">{html.escape(name)} value</td>" in text for name in CHANNELS)


def test_names_reach_the_terminal_and_the_files_unchanged(case, tmp_path, capsys):
    jobs.show(case)
    jobs.write_estimate(case, tmp_path)
    xr.testing.assert_equal(read_dataset(tmp_path / "estimate.nc", "estimate"), case.estimate)
    notes = (tmp_path / "profile.csv").read_text(encoding="utf-8").split("# warnings: ")[1].splitlines()[0]
    summary = json.loads((tmp_path / "summary.json").read_text(encoding="utf-8"))
    for text in (capsys.readouterr().err, json.loads(notes), "\n".join(summary["warnings"])):
        assert all(f"Check '{name}'." in text for name in CHANNELS)
