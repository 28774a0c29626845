"""Tables as loggers and other programs write them."""

import io

import numpy as np
import pandas as pd
import pytest

from scenarios import InputError, read_record
from scenarios.records.columns.sources import tables_in

G = 9.80665
HEADER = "time [s],accel_x [g]\n"
ROWS = "0,1\n1,2\n"


def read(given, **keys):
    stream = read_record(given, **keys).streams["imu"]
    return stream.time.tolist(), stream.data["acceleration"][:, 0].tolist()


@pytest.mark.parametrize(
    "text",
    [
        f"time,accel_x\nMission time,Axial deceleration\ns,g\n{ROWS}",
        f"time,accel_x\n[s],[g]\ndouble,double\n{ROWS}",
        f"{HEADER}s,g\n{ROWS}",
        f"time [s],accel_x\n,g\n{ROWS}",
        "time [s]  accel_x [g]\n--------  -----------\n0  1\n1  2\n",
        '"time [s]" "accel x [g]"\n0 1\n1 2\n',
        f"{HEADER}0,1\n{HEADER}1,2\n",
        "Logger v2\ntime,accel_x\ns,g\n0,1\n\N{BYTE ORDER MARK}Logger v2\ntime,accel_x\ns,g\n1,2\n",
        f"1,2\n{HEADER}{ROWS}",
        'time [s],note,accel_x [g]\n0,"two\n\nlines",1\n1,,2\n',
        'time [s],accel_x [g],note\n0,1,"\n1,2,"\n',
        HEADER + ROWS + "\0" * 200,
    ],
)
def test_descriptions_units_rules_and_repeats_of_a_header_leave_the_rows_as_written(write, text):
    assert read(write("imu.csv", text)) == ([0, 1], [G, 2 * G])


@pytest.mark.parametrize(
    "text", ["time,accel_x\ns,g\n", "time,accel\n,x\ns,g\n", "time,accel_x\nMET,Axial\ns,g\n"]
)
def test_a_frame_with_a_header_of_several_lines_has_its_names_and_units(text):
    frame = pd.read_csv(io.StringIO(text + ROWS), header=list(range(text.count("\n"))))
    assert read(frame) == ([0, 1], [G, 2 * G])


@pytest.mark.parametrize(
    "cell",
    [
        *("-nan", "+nan", "NaN", "-nan(ind)", "nan(snan)", "1.#QNAN", "-1.#IND00", "1.#INF"),
        *("<NA>", "None", "NULL", "--", "-", "inf", "-Infinity", "********"),
    ],
)
@pytest.mark.parametrize("delimiter", ", ")
def test_each_spelling_of_no_value_is_a_gap(write, cell, delimiter):
    text = f"time[s],accel_x[m/s2]\n0,1.5\n1,{cell}\n2,3.5\n".replace(",", delimiter)
    np.testing.assert_array_equal(read(write("imu.csv", text))[1], [1.5, np.nan, 3.5])


@pytest.mark.parametrize(
    ("rows", "decimal", "expected"),
    [
        ("1,000;1,500\n1,125;2,500", None, [1.5, 2.5]),
        ("0;950\n1;1.100", ",", [950, 1100]),
        ("0;950\n1;1.100", ".", [950, 1.1]),
        ("0.5;950\n1;1.100", None, [950, 1.1]),
        ("0,5;1.100\n1;1.250,5", None, [1100, 1250.5]),
        ("0,5;1.100\n1;1.250.000", None, [1100, 1250000]),
        ("0,5;950\n1;1 250,5", None, [950, 1250.5]),
        ("0.5;1'100\n1;1'250.5", None, [1100, 1250.5]),
        ('0.5,"1,100"\n1,"1,250.5"', None, [1100, 1250.5]),
        ("1.000\t1.500\n1.125\t2.500", None, [1.5, 2.5]),
    ],
)
def test_the_table_or_the_user_says_which_mark_is_decimal(write, rows, decimal, expected):
    delimiter = next(own for own in ";\t," if own in rows)
    header = f"time [s]{delimiter}accel_x [m/s2]\n"
    assert read(write("imu.csv", header + rows), decimal=decimal)[1] == expected


@pytest.mark.parametrize(
    "date",
    [
        "1997 JUL 04 16:51:{}",
        "1997-Jul-04 16:51:{}",
        "04-Jul-1997 16:51:{}",
        "4 July 1997 16:51:{}",
        "Jul 4 1997 16:51:{}",
        "1997/07/04 16:51:{}",
        "04.07.1997 16:51:{}",
        "1997-185 // 16:51:{}",
    ],
)
def test_dates_as_spice_matlab_and_spreadsheets_write_them_are_utc(write, date):
    path = write("imu.csv", f"time,accel_x [g]\n{date.format('50.482')},1\n{date.format('51.482')},2\n")
    for epoch in ("1997-07-04T16:51:50", date.format("50")):
        assert read(path, epoch=epoch)[0] == pytest.approx([0.482, 1.482], abs=1e-12)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (f"{HEADER}s,m/s2\n{ROWS}", "line 2: accel_x is in 'm/s2' here, and in 'g' above"),
        ("time,accel_x\ns,g\n0,1\ntime,accel_x\ns,mg\n1,2\n", "line 5: time: 's' is not a number"),
        ("time [ms];accel_x [mg]\n100;950\n300;1.100\n", "line 3: accel_x: the mark in '1.100' may be"),
        ("time [ms];accel_x [mg]\n100;1.250\n300;1.125\n", "the mark in '1.250' may be"),
        ("time [ms];accel_x [mg]\n100;950\n300;1,100\n", "the mark in '1,100' may be"),
        ("time [ms]\taccel_x [mg]\n100\t950\n300\t1.100\n", "the mark in '1.100' may be"),
        ("time [s];accel_x [mg]\n0,5;950\n1;1.100\n", "one decimal mark in the whole table"),
        ("time,accel_x [g]\n04/07/1997 16:51:50,1\n", "may have its day or its month first"),
        ("time,accel_x [g]\n16:51:50.482,1\n", "a time of day with no date"),
        ("time,accel_x [g]\n1997 JUL 04 16:51:50.482,1\n", "its times are UTC, which needs a zero"),
        (f"{HEADER}0,1\n{'1' * 200_001}\n", "line 3: over 200,000 characters"),
        (f"time [s]{',x' * 1000}\n0{',1' * 1000}\n", "over 1,000 columns"),
    ],
    ids=lambda own: own[:40],
)
def test_what_is_ambiguous_is_refused_with_its_true_cause(write, text, message):
    with pytest.raises(InputError) as caught:
        read(write("imu.csv", text))
    assert message in str(caught.value)


@pytest.mark.parametrize(
    ("text", "headings"),
    [
        ("Bench log, day 2\n\nmet [ms],id,az [g]\n0,A,1\n5,A,2\n", [("met", "ms"), ("id", ""), ("az", "g")]),
        ("id;t;az\n;s;g\nA;0;1\nA;5;2\n", [("id", ""), ("t", "s"), ("az", "g")]),
        ("0 1\n5 2\n", [("1", ""), ("2", "")]),
        ("The time is in the first column\n0,1\n5,2\n", [("1", ""), ("2", "")]),
    ],
)
def test_a_table_s_columns_are_found_without_knowing_any_of_them(write, text, headings):
    (table,) = tables_in(write("log.txt", text))
    assert table.headings == headings
    assert table.numbers(len(headings) - 1).tolist() == [1, 2]


def test_the_point_in_a_clock_count_parts_no_thousands(write):
    path = write("imu.csv", "sclk;accel_x [m/s2]\n100.064;1.100\n100.128;2,5\n")
    assert read(path, clock_ticks=256, decimal=",") == ([100.25, 100.5], [1100.0, 2.5])
