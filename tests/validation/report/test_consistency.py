from dataclasses import replace

import numpy as np
import pytest
from matplotlib.figure import Figure

import scenarios
import truthsim
from validation.figures.consistency import residuals
from validation.report.sections import consistency
from validation.scoring.case import Case, reconstruct_quietly


@pytest.fixture(scope="module")
def case():
    scenario = scenarios.load("pathfinder")
    truth, record = truthsim.simulate(scenario, 1)
    radar = record.streams["radar"]
    spoilt = replace(
        radar, data={**radar.data, "range": radar.data["range"] + 500.0 * (np.arange(len(radar.time)) == 10)}
    )
    record = replace(record, streams={**record.streams, "radar": spoilt})
    return Case(scenario, reconstruct_quietly(scenario, record, method="ekf"), record, truth)


def test_each_channel_is_listed_with_its_measurements_and_rejections(case):
    rows = {row[0]: row[1:3] for row in consistency.sensors(case).blocks[0].rows}
    count = str(len(case.record.streams["radar"].time))
    assert (rows["radar range"], rows["radar range rate"], rows["fix north"]) == (
        [count, "1"],
        [count, "0"],
        ["1", "0"],
    )


def test_a_rejected_measurement_is_drawn_inside_the_view(case):
    residuals(axis := Figure().add_subplot(), "radar", case.estimate)
    ((time, ratio),) = next(line for line in axis.lines if line.get_label() == "rejected").get_xydata()
    assert time == pytest.approx(case.record.streams["radar"].time[10])
    assert 5.0 < ratio < axis.get_ylim()[1]


def test_the_landing_ellipse_is_the_fix_s_when_nothing_else_knows_the_place(case):
    words = consistency.covariance(case).blocks[-1]
    assert float(words.split("semi-axes of ")[1].split()[0]) == pytest.approx(2.448 * 100.0, rel=0.01)


def test_a_batch_solution_has_residuals_and_a_direct_method_has_none_of_these_sections(case):
    batch, drag = (
        replace(case, estimate=reconstruct_quietly(case.scenario, case.record, method=name))
        for name in ("batch", "drag")
    )
    assert consistency.sensors(batch).blocks[0].caption.startswith("The residuals")
    assert consistency.wind(batch) is not None
    assert [build(drag) for build in (consistency.sensors, consistency.covariance, consistency.wind)] == [
        None
    ] * 3
