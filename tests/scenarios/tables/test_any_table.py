"""Any text ends in the values that were written or in a refusal."""

import math
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from scenarios import InputError
from scenarios.common.units import UNITS, split_heading, to_si
from scenarios.records.columns.layout import Reading
from scenarios.records.columns.sources import tables_in

SEEDED = settings(derandomize=True, deadline=None, max_examples=250)
HEADERS = [
    [["time [s]", "x [m]"]],
    [["time", "x"], ["s", "m"]],
    [["time", "x"], ["Elapsed", "Distance"], ["(s)", "(m)"]],
    [["time [s]", "x [m]"], ["s", "m"], ["---", "---"]],
]
PREFIXES = {"": 1.0, "kilo": 1e3, "centi": 1e-2, "milli": 1e-3, "k": 1e3, "c": 1e-2, "m": 1e-3}


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("any") / "t.csv"


@SEEDED
@given(
    values=st.lists(st.none() | st.integers(-(10**7), 10**7) | st.integers(0, 2000), min_size=1, max_size=5),
    decimals=st.integers(0, 4),
    marks=st.sampled_from([",.", ",.,", ";.", ";,", ";,.", ";, ", ";.'", "\t.", "\t,", "\t.,", " .", "|."]),
    header=st.sampled_from(HEADERS),
    title=st.sampled_from(["", "Range against time\n", "# time, 3, 4\n\n"]),
    repeat=st.booleans(),
    missing=st.sampled_from(["nan", "-nan(ind)", "****", "NA"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
)
def test_a_table_in_any_style_is_read_as_written_or_refused_for_its_mark(
    path, values, decimals, marks, header, title, repeat, missing, encoding
):
    delimiter, decimal, thousands = marks[0], marks[1], marks[2:]
    expected = [math.nan if own is None else own / 10**decimals for own in values]
    cells = [
        f"{own:,.{decimals}f}".translate({44: thousands, 46: decimal}).replace("nan", missing)
        for own in expected
    ]
    rows = [[str(n), f'"{cell}"' if delimiter in cell else cell] for n, cell in enumerate(cells)]
    lines = [*header, rows[0], *header * repeat, *rows[1:]]
    path.write_bytes((title + "".join(delimiter.join(line) + "\r\n" for line in lines)).encode(encoding))
    (table,) = tables_in(path, Reading(decimal=decimal))
    assert table.headings == [("time", "s"), ("x", "m")]
    np.testing.assert_array_equal(table.numbers(1), expected)
    try:
        found = tables_in(path)[0].numbers(1)
    except InputError as error:
        found = expected if "decimal = " in str(error) else None
    np.testing.assert_array_equal(found, expected)


@SEEDED
@given(
    pieces=st.lists(
        st.sampled_from(
            [*'\n\n\n,,;\t |"#[]()-.e1120\0²', "time", "x [m]", "\n1,2", "1.100", "1 JUL 1997", "nan", "s"]
        ),
        max_size=20,
    )
)
def test_any_text_gives_whole_columns_or_our_own_error(path, pieces):
    path.write_text("".join(pieces), encoding="utf-8")
    with suppress(InputError):
        (table,) = tables_in(path)
        for index in range(len(table.headings)):
            with suppress(InputError):
                values = table.numbers(index)
                assert len(values) == len(table.lines)
                assert not np.isinf(values).any()


@SEEDED
@given(
    prefix=st.sampled_from(list(PREFIXES)),
    metre=st.sampled_from(["m", "meter", "metres"]),
    per=st.sampled_from(
        ["/s2", "/s^2", "/s²", " s-2", "/sec/sec", "/second**2", " per second squared", "·s⁻²"]
    ),
    brackets=st.sampled_from(["[]", "()"]),
    capitals=st.booleans(),
)
def test_any_spelling_of_a_unit_has_its_value_or_is_refused(prefix, metre, per, brackets, capitals):
    unit = prefix + metre + per
    name, plain = split_heading(f"Accel X {brackets[0]}{unit.upper() if capitals else unit}{brackets[1]}")
    try:
        assert (name, to_si("", name, plain, "acceleration")) == ("accel_x", PREFIXES[prefix])
    except InputError:
        assert (len(prefix), len(metre) > 1) == (1, True)  # as in "kmeter"


@SEEDED
@given(
    text=st.text("mskgh/^*-12 [](){}_.µ°²\n", max_size=12) | st.text(max_size=12),
    dimension=st.sampled_from(list(UNITS)),
)
def test_any_heading_has_a_unit_of_its_dimension_or_our_own_error(text, dimension):
    name, unit = split_heading(f"x [{text}]")
    with suppress(InputError):
        assert to_si("column", name, unit, dimension) in UNITS[dimension].values()
