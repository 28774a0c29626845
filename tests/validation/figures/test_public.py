import inspect
import re
import subprocess
import sys
from pathlib import Path

import pytest
from matplotlib.figure import Figure

import scenarios
import validation
from scenarios import InputError
from validation import figures

PAGE = (Path(__file__).parents[3] / "docs" / "how-to" / "draw-figures.md").read_text(encoding="utf-8")


@pytest.fixture
def axis():
    return Figure().add_subplot()


def test_the_manual_gives_every_figure_with_its_arguments():
    described = dict(re.findall(r"`(\w+)\((.*?)\)`", PAGE))
    assert sorted(described) == figures.__all__
    for name, arguments in described.items():
        given = [argument.partition("=")[0] for argument in arguments.split(", ")]
        assert ["axis", *given] == list(inspect.signature(getattr(figures, name)).parameters)


def test_the_manual_s_example_saves_a_pdf(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MPLBACKEND", "agg")
    exec(re.search(r"```python\n(.*?)```", PAGE, re.DOTALL)[1], {})
    assert (tmp_path / "profile.pdf").read_bytes().startswith(b"%PDF")


def test_a_profile_takes_an_estimate_and_nasa_s_profile_as_they_come(axis, real_case):
    figures.profile(axis, "temperature", real_case.estimate, nasa := scenarios.flight_profile("pathfinder"))
    last = nasa.isel(time=-1)
    drawn = {line.get_label(): line.get_xydata() for line in axis.lines}
    assert drawn["NASA PDS"][-1] == pytest.approx(
        [last.temperature.item(), last.radius.item() / 1e3 - 3389.715]
    )


def test_the_canopy_s_drag_needs_no_expected_value(axis, ported_case):
    figures.canopy_drag(axis, ported_case.estimate)
    assert axis.get_ylim() == pytest.approx((0.0, 2.0 * float(ported_case.estimate.parachute_drag.median())))


def test_an_experiment_is_drawn_by_its_name(axis):
    figures.experiment(axis, "uniform-drag")
    assert (axis.get_ylabel(), axis.get_title()) == ("Altitude [km]", "Flight data")
    with pytest.raises(InputError, match="panel: 9 is refused"):
        figures.experiment(axis, "uniform-drag", 9)


def test_a_method_that_never_lands_has_no_ellipse(axis):
    campaign = validation.montecarlo("pathfinder", 1, methods="drag", workers=1, progress=False)
    with pytest.raises(InputError, match="no landing by 'drag'"):
        figures.landing_ellipse(axis, campaign, "drag")


def test_one_flight_s_report_loads_no_simulator_and_no_workers():
    code = "import sys, validation.cli.jobs, validation.report.page; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"truthsim", "loky", "scipy.stats"} & set(loaded)
