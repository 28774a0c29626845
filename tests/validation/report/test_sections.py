import dataclasses

import pytest

from validation.common.words import Table
from validation.report.sections import airdata, descent, entry


@pytest.fixture(autouse=True)
def _undrawn(monkeypatch):
    for module in (airdata, descent, entry):
        monkeypatch.setattr(module, "plot", lambda caption, *_, **__: caption)


def rows_of(section):
    table = next(block for block in section.blocks if isinstance(block, Table))
    return {row[0]: dict(zip(table.header, row, strict=True)) for row in table.rows}


def value(cell):
    return float(cell.split()[0])


def test_karlgaard_s_three_solutions_stand_side_by_side(ported_case):
    rows = rows_of(airdata.methods(ported_case))
    assert set(rows) == {"inertial", "aerodatabase", "pressure"}
    assert len({row["angle of attack"] for row in rows.values()}) == 3
    expected = ported_case.summary.rms_error["density", "10 to 100 km"]
    assert value(rows["pressure"]["density"]) == pytest.approx(expected, rel=0.01)


def test_each_port_has_its_residual_before_and_after(ported_case):
    rows = rows_of(airdata.ports(ported_case))
    assert list(rows) == list("1234567")
    for heading, name in (("First pass [Pa]", "first"), ("Final pass [Pa]", "final")):
        expected = ported_case.estimate[f"port_residual_{name}_rms"].values
        assert [value(row[heading]) for row in rows.values()] == pytest.approx(expected, rel=0.01)


def test_all_six_coefficients_stand_beside_the_table_s(ported_case):
    rows = rows_of(airdata.coefficients(ported_case))
    assert [name[:3] for name in rows] == ["C_A", "C_Y", "C_N", "C_l", "C_m", "C_n"]
    axial = next(iter(rows.values()))
    assert value(axial["Mean"]) == pytest.approx(value(axial["Table's mean"]), rel=0.1)


def test_a_section_from_another_method_than_the_report_s_says_so(ported_case):
    case = dataclasses.replace(ported_case, estimate=ported_case.overlays[0]["inertial"])
    for build in (airdata.ports, airdata.coefficients):
        assert "from the method 'pressure'" in build(case).blocks[0]
        assert isinstance(build(ported_case).blocks[0], Table)


def test_a_record_with_one_accelerometer_has_none_of_those_sections(real_case):
    assert [build(real_case) for build in (airdata.methods, airdata.ports, airdata.coefficients)] == [
        None
    ] * 3


def test_the_event_table_is_in_the_units_of_its_headings_with_the_true_times(ported_case):
    row = rows_of(descent.events(ported_case))["parachute"]
    true = ported_case.truth.sel(time=ported_case.truth.event_time.sel(event="parachute").item())
    assert value(row["True time [s]"]) == pytest.approx(true.time.item(), abs=1e-3)
    assert value(row["Altitude [km]"]) == pytest.approx(true.altitude.item() / 1e3, rel=0.1)
    assert value(row["Speed [m/s]"]) == pytest.approx(true.speed.item(), rel=0.02)


def test_a_true_event_that_was_not_found_is_named(ported_case):
    case = dataclasses.replace(ported_case, estimate=ported_case.estimate.drop_sel(event="heat_shield"))
    assert descent.events(case).blocks[-1] == "True events that were not found: heat shield."


def test_a_synthetic_canopy_stands_beside_its_truth_and_takes_nothing_from_an_archive(ported_case):
    section = descent.parachute(ported_case)
    row = rows_of(section)["Mean C_D0"]
    assert row["Truth"] != row["Scenario"]  # the seed disperses it
    assert not any("archive" in block for block in section.blocks if isinstance(block, str))


def test_the_edits_are_counted(real_case):
    row = rows_of(entry.deceleration(real_case))["accelerometers"]
    assert (row["Edit"], row["Samples"]) == ("filled", "49 of 6430")
