"""Whatever is given ends in a record or a scenario, or in our own error."""

import datetime

import numpy as np
import pandas as pd
import pytest
import tomli_w
from hypothesis import given, settings
from hypothesis import strategies as st

import scenarios
from scenarios import InputError, read_record
from scenarios.records.columns.layout import Layout

HEADINGS = st.sampled_from(
    [
        *(
            "time [s]",
            "time [ns]",
            "utc",
            "sclk",
            "time",
            "time [s since 1997-07-04]",
            "",
            "x",
            "event",
            "filled",
        ),
        *(
            "accel_x [g]",
            "accel_axial [m/s2]",
            "accel_y [km/s2]",
            "accel_x_sigma [g]",
            "delta_velocity_x [m/s]",
        ),
        *(
            "gain_x",
            "gyro_x [deg/s]",
            "quaternion_w",
            "port_1 [Pa]",
            "port_2 [Pa]",
            "range [m]",
            "radius [km]",
        ),
    ]
)
CELLS = st.one_of(
    st.sampled_from(
        ["", "0", "1", "2", "1,5", "1e308", "-1e400", "nan", "inf", "1/2:3", "1997-07-04T00:00:01", '"', "#"]
    ),
    st.floats().map(repr),
    st.integers().map(str),
    st.text(max_size=4),
)
VALUES = st.recursive(
    st.one_of(
        st.booleans(),
        st.integers(-(2**63), 2**63 - 1),
        st.floats(),
        st.sampled_from(
            ["t.csv", "1 [s]", "-2 [g]", "x", "", "1997-07-04", "a\0b", datetime.date(1997, 7, 4)]
        ),
    ),
    lambda inner: (
        st.lists(inner, max_size=3)
        | st.dictionaries(
            st.sampled_from(["time", "accel_x", "imu", "file", "columns", "epoch", "A b"]), inner, max_size=3
        )
    ),
    max_leaves=6,
)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("any")


def ends_well(*tables):
    try:
        record = read_record(*tables)
    except InputError as error:
        return "." in str(error)
    streams = record.streams.values()
    return all(
        np.isfinite(s.time).all() and not any(np.isinf(v).any() for v in s.data.values()) for s in streams
    )


@st.composite
def tables(draw):
    header = draw(st.sampled_from([[], ["time [s]", "accel_x [g]"]])) + draw(
        st.lists(HEADINGS, min_size=1, max_size=3)
    )
    cells = st.one_of(st.sampled_from("0123"), CELLS)
    return header, draw(st.lists(st.lists(cells, min_size=len(header), max_size=len(header)), max_size=4))


@settings(max_examples=300)
@given(table=tables(), other=tables(), delimiter=st.sampled_from(",;\t "))
def test_any_tables(folder, table, other, delimiter):
    for name, (header, rows) in (("a.csv", table), ("b.csv", other)):
        (folder / name).write_bytes(
            "\n".join(delimiter.join(row) for row in (header, *rows)).encode(errors="replace")
        )
    assert ends_well(folder / "a.csv")
    assert ends_well(folder / "a.csv", folder / "b.csv")
    assert ends_well(pd.DataFrame(table[1], columns=table[0]))


@settings(max_examples=100)
@given(
    start=st.sampled_from(
        [b"", b"time [s],accel_x [g]\n", b"\xff\xfe", b"CDF\x01", b"PDS_VERSION_ID = PDS3\n", b"<?xml "]
    ),
    content=st.binary(max_size=40),
    suffix=st.sampled_from([".csv", ".nc", ".lbl", ".xml", ".toml"]),
)
def test_any_bytes(folder, start, content, suffix):
    (path := folder / f"bytes{suffix}").write_bytes(start + content)
    assert ends_well(path)


@settings(max_examples=300)
@given(keys=st.dictionaries(st.sampled_from([*Layout.model_fields, "x"]), VALUES, max_size=2))
def test_any_layout(folder, keys):
    (folder / "t.csv").write_text("time [s],accel_x [g],x\n0,1,2\n1,1,2\n")
    (folder / "flight.toml").write_text(tomli_w.dumps({"record": keys}))
    assert ends_well(folder / "flight.toml", folder / "t.csv")


@settings(max_examples=150)
@given(place=st.integers(0, 10_000), cut=st.integers(0, 30), text=st.text('[]=".,#\n 019e-ax{}', max_size=4))
def test_any_edit_of_a_scenario(folder, place, cut, text):
    whole = (scenarios.config.loading.MISSIONS / "mer.toml").read_text()
    place %= len(whole)
    (path := folder / "edited.toml").write_text(whole[:place] + text + whole[place + cut :])
    try:
        outcome = scenarios.load(path).name
    except InputError as error:
        outcome = str(error)
    assert "edited" in outcome
