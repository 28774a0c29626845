import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from scenarios import InputError
from scenarios.tables.delimited import read_table

FORMS = {
    "plain": "time [s],range [m]\n0.5,1500\n1,-0.002\n",
    "semicolons and decimal commas": "time [s];range [m]\n0,5;1500\n1;-0,002\n",
    "tabs": "time [s]\trange [m]\n0.5\t1500\n1\t-0.002",
    "spaces": "  time [s]   range (m)\n  0.5   1500\n  1  -0.002\n",
    "quotes": '"time [s]","range [m]"\n"0.5","1500"\n"1","-0.002"\n',
    "case and spacing": " Time  (S) , RANGE[m]\n 0.5 , 1500\n1, \N{MINUS SIGN}0.002\n",
    "Fortran": "time [s],range [m]\n5.0D-01,1.5d3\n1.,-.2E-2\n",
    "other units": "time [ms],range [km]\n500,1.5\n1000,-2e-6\n",
    "spare columns": "note,range [m],time [s],,\nok,1500,0.5,,\n,-0.002,1,,\n",
    "blank rows and comments": "time [s],range [m]\n\n0.5,1500\n,\n# lost lock\n1,-0.002\n\n",
    "a title that says time": "Range against time\n1997-07-04\ntime [s],range [m]\n0.5,1500\n1,-0.002\n",
    "a commented header": "# time from entry\n# time [s] range [m]\n# time flies\n0.5 1500\n1 -0.002\n",
}


@pytest.mark.parametrize("form", FORMS)
def test_every_way_of_saving_a_table_gives_the_same_numbers(write, form):
    table = read_table(write("t.csv", FORMS[form]), "time")
    assert table.column("time", "time") == pytest.approx([0.5, 1.0])
    assert table.column("range", "length") == pytest.approx([1500.0, -0.002])


@pytest.mark.parametrize(
    ("unit", "dimension", "value"),
    [
        ("g", "acceleration", 9.80665),
        ("m/s²", "acceleration", 1.0),
        ("m/s^2", "acceleration", 1.0),
        ("°/s", "angular rate", math.pi / 180.0),
        ("mbar", "pressure", 100.0),
    ],
)
def test_the_header_s_unit_converts_to_si(write, unit, dimension, value):
    table = read_table(write("t.csv", f"time [s],x [{unit}]\n0,1\n"), "time")
    assert table.column("x", dimension) == pytest.approx([value])


def test_empty_cells_are_gaps_only_where_gaps_are_allowed(write, refusal):
    table = read_table(write("t.csv", "x,time [s]\n,0\nNaN,1\n#N/A,2\n4,3\n"), "time")
    np.testing.assert_array_equal(table.column("x", gaps=True), [np.nan, np.nan, np.nan, 4.0])
    assert "line 2: x: the cell is empty" in refusal(table.column, "x")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "found no header with 'time'"),
        ("time [s],x [m]\n", "no rows under the header"),
        ("time [s],x [m]\n0,1\n1", "line 3: 1 cells, but the header has 2"),
        ("time [s],x [m]\n0,1,5\n1,2\n", "line 2: 3 cells, but the header has 2"),
        ("time [s],x\n0,1\n", "'x' has no unit. Write it as in 'x [m]'"),
        ("time [s],x [kg]\n0,1\n", "'kg' is no length"),
        ("time [s],y [m]\n0,1\n", "no column named 'x'"),
        ("time [s],x [m],X [km]\n0,1,2\n", "two columns named 'x'"),
        ("time [s],x [m]\n0,inf\n", "line 2: x: 'inf' is not a number"),
        ("time [s],x [km]\n0,1e308\n", "line 2: x: '1e308' is too large"),
        ("time [s],x [m]\n#VALUE!,1\n1,2\n", "line 2: time: '#VALUE!' is not a number"),
        ("time [s]\tx [m]\n0.5\t1,589\n", "one decimal mark in the whole table"),
        ("time [s],x [m]\n0,1\ntime [s],x [km]\n1,2\n", "line 3: a second header, which differs"),
    ],
)
def test_a_faulty_table_is_refused_with_its_place_and_cause(write, refusal, text, message):
    def read(path):
        table = read_table(path, "time")
        return table.column("time", "time"), table.column("x", "length")

    found = refusal(read, write("t.csv", text))
    assert "t.csv" in found
    assert message in found


@pytest.fixture(scope="module")
def scratch(tmp_path_factory):
    return tmp_path_factory.mktemp("tables") / "t.csv"


@settings(derandomize=True, deadline=None, max_examples=60)
@given(
    values=st.lists(st.floats(allow_nan=False, allow_infinity=False), min_size=1, max_size=5),
    marks=st.sampled_from([",.", ";.", ";,", "\t.", "\t,", " .", "|."]),
)
def test_any_number_is_read_back_to_the_last_bit(scratch, values, marks):
    rows = [
        ["time [s]", "x"],
        *([str(n), repr(value).replace(".", marks[1])] for n, value in enumerate(values)),
    ]
    scratch.write_text("\n".join(marks[0].join(row) for row in rows))
    assert read_table(scratch, "time").column("x").tolist() == values


@settings(derandomize=True, deadline=None, max_examples=200)
@given(
    pieces=st.lists(st.sampled_from([*'\n\n,,;\t "#[]()-.e1120', "time", "time [s]", "\n1,2"]), max_size=15)
)
def test_any_text_gives_finite_numbers_or_our_own_error(scratch, pieces):
    scratch.write_text("time [s],x\n" + "".join(pieces))
    try:
        outcome = np.isfinite(read_table(scratch, "time").column("time", "time")).all()
    except InputError as error:
        outcome = str(error).startswith(str(scratch))
    assert outcome
