import io

import matplotlib
import numpy as np
import pytest
from matplotlib.figure import Figure

from validation.figures import airdata, atmosphere, samples, style, trajectory
from validation.report.blocks import plot


@pytest.fixture
def axis():
    return Figure().add_subplot()


def lines(axis):
    return {line.get_label(): line.get_xydata() for line in axis.lines}


@pytest.mark.parametrize(
    ("name", "text", "scale"),
    [
        ("density", "Density [kg/m³]", "log"),
        ("pressure", "Pressure [Pa]", "log"),
        ("temperature", "Temperature [K]", "linear"),
    ],
)
def test_a_profile_rises_in_km_over_nasa_s_with_its_sigma_bands(axis, real_case, name, text, scale):
    atmosphere.profile(axis, name, real_case.profile, real_case.reference)
    assert (axis.get_xlabel(), axis.get_xscale(), axis.get_ylabel()) == (text, scale, "Altitude [km]")
    assert not axis.yaxis_inverted()
    assert axis.get_legend_handles_labels()[1] == [
        "estimate",
        "extrapolated",
        "NASA PDS",
        "1 sigma",
        "3 sigma",
    ]
    km = real_case.reference.radius.values / 1e3 - 3389.715
    beside = km <= real_case.profile.altitude.values.max() / 1e3 + 2.0
    assert km[beside].max() > 120.0
    assert lines(axis)["NASA PDS"] == pytest.approx(
        np.column_stack([real_case.reference[name].values, km])[beside], rel=1e-6, abs=0.0
    )


def test_a_difference_in_density_is_drawn_in_per_cent(axis, real_case):
    atmosphere.profile_error(axis, "density", score := real_case.score)
    assert axis.get_xlabel() == "Density less NASA PDS [%]"
    per_cent = 100.0 * (score.density_error / score.density).values
    assert np.isfinite(per_cent[score.altitude.values < 120e3]).all()
    assert lines(axis)["estimate"][:, 0] == pytest.approx(per_cent, nan_ok=True)


def test_each_edited_sample_is_marked_at_its_time(axis, real_case):
    samples.deceleration(axis, real_case.estimate)
    imu = real_case.record.streams["imu"]
    assert lines(axis)["filled"][:, 0] == pytest.approx(imu.time[imu.data["filled"] == 1])


def test_the_bands_are_1_and_3_sigma_wide(axis):
    style.bands(axis, np.arange(3.0), 10.0, np.full(3, 2.0))
    spans = {band.get_label(): set(band.get_paths()[0].vertices[:, 1]) for band in axis.collections}
    assert spans == {"1 sigma": {8.0, 12.0}, "3 sigma": {4.0, 16.0}}


def test_a_ground_track_across_the_prime_meridian_has_no_jump(axis, fall):
    trajectory.ground_track(axis, fall("estimate", longitude=np.radians(np.linspace(-1.0, 1.0, 150))))
    assert lines(axis)["estimate"][[0, -1], 0] == pytest.approx([359.0, 361.0])


def test_overlaid_methods_differ_in_dash_as_well_as_colour(axis, ported_case):
    airdata.overlay(axis, "alpha", ported_case.overlays[0], ported_case.truth)
    assert list(lines(axis)) == ["pressure", "inertial", "aerodatabase", "truth"]
    assert len({line.get_color() for line in axis.lines}) == 4
    assert [line.is_dashed() for line in axis.lines] == [False, True, True, True]


def test_a_figure_can_be_saved_as_pdf(axis, real_case):
    trajectory.history(axis, "altitude", real_case.estimate, real_case.reference)
    axis.figure.savefig(pdf := io.BytesIO(), format="pdf")
    assert pdf.getvalue().startswith(b"%PDF")


def test_a_report_s_figure_ignores_the_user_s_matplotlib_settings():
    panels = [lambda axis: axis.plot([0, 1], label="line")]
    with matplotlib.rc_context({"axes.facecolor": "black", "savefig.dpi": 20}):
        styled = plot("", panels)
    assert styled == plot("", panels)


@pytest.mark.parametrize(
    ("name", "text", "drawn"), [("speed", "Speed [km/s]", 7.0), ("wind_east", "Wind east [m/s]", 7000.0)]
)
def test_an_overlay_is_in_the_unit_of_its_label(axis, fall, name, text, drawn):
    airdata.overlay(axis, name, {"one": fall("estimate", **{name: 7000.0})})
    assert (axis.get_ylabel(), lines(axis)["one"][0, 1]) == (text, drawn)
