"""Any product ends in the values that were written or in a refusal."""

from contextlib import suppress

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from scenarios import InputError
from scenarios.tables.pds import read_product

WORDS = st.sampled_from(
    [
        *"\"'=(){}<>,#/*^-\n\0 019\xff",
        *(
            "END",
            "OBJECT",
            "CONTAINER",
            "BINARY",
            "16#F#",
            "1E999",
            "9" * 30,
            "\nITEMS = 2\n",
            "\nBIT_MASK = 1\n",
        ),
        *(
            "IEEE_REAL",
            "INTEGER",
            "VAX_REAL",
            "EBCDIC",
            "\nOFFSET = 1E308\n",
            "\nVALID_MINIMUM = 8#7#\n",
            "²",
        ),
        *("Group_Field_Binary", "<repetitions>2</repetitions>", "&", "0x", "Character", "Delimited"),
    ]
)
EDITS = st.lists(
    st.tuples(st.integers(0, 999), st.integers(0, 1), st.lists(WORDS, max_size=2)), min_size=1, max_size=3
)
PDS4 = """<P> <File_Area> <File> <file_name> A.TAB </file_name> </File> <Table_Binary> <offset> 0 </offset>
<records> 4 </records> <Record_Binary> <record_length> 17 </record_length> <Group_Field_Binary> <repetitions>
2 </repetitions> <group_location> 2 </group_location> <group_length> 8 </group_length> <Field_Binary> <name> a
</name> <field_location> 1 </field_location> <data_type> IEEE754MSBSingle </data_type> <field_length> 4
</field_length> <scaling_factor> 2 </scaling_factor> <Special_Constants> <missing_constant> 0x0
</missing_constant> <valid_maximum> 5 </valid_maximum> </Special_Constants> </Field_Binary>
</Group_Field_Binary> </Record_Binary> </Table_Binary> </File_Area> </P>"""


def usable_columns(label):
    found = {}
    with suppress(InputError):
        table = read_product(label)
        for index, (name, _) in enumerate(table.headings):
            with suppress(InputError):
                found[name] = table.numbers(index)
    return found


@settings(derandomize=True, deadline=None, max_examples=300)
@given(edits=EDITS, form=st.sampled_from(["ASCII", "BINARY", "PDS4"]))
def test_any_edit_of_a_label_gives_numbers_or_our_own_error(pds3, edits, form):
    label = pds3(table={"INTERCHANGE_FORMAT": form}, accel={"DATA_TYPE": "REAL"})
    words = (PDS4 if form == "PDS4" else label.read_text()).replace("\n", " \n").split(" ")
    for place, cut, new in edits:
        words[(place := place % len(words)) : place + cut] = ["".join(new)]
    (label := label.with_suffix(".xml" if form == "PDS4" else ".LBL")).write_bytes(
        " ".join(words).encode("latin-1")
    )
    assert not any(np.isinf(values).any() for values in usable_columns(label).values())


@settings(derandomize=True, deadline=None, max_examples=200)
@given(
    rows=st.lists(
        st.tuples(*[st.floats(-999.0, 999.0).map(lambda own: round(own, 6))] * 3), min_size=2, max_size=4
    ),
    form=st.sampled_from(["%9.3f", "%11.3E", "%5d"]),
    gap=st.sampled_from([",", " ", ", "]),
    slip=st.tuples(st.integers(-3, 3), st.integers(-3, 3)),
    line_end=st.sampled_from(["\r\n", "\n"]),
    lost=st.just((0, 0)) | st.tuples(st.integers(0, 200), st.integers(1, 3)),
)
def test_a_field_out_of_place_or_lost_bytes_never_give_other_numbers(
    pds3, block, rows, form, gap, slip, line_end, lost
):
    cells = [[form % value for value in row] for row in rows]
    size, data = len(cells[0][0]), "".join(gap.join(row) + line_end for row in cells)
    spans = [(1 + n * (size + len(gap)) + slip[0] * (n == 1), size + slip[1] * (n == 1)) for n in range(3)]
    columns = [
        pds3.TIME | {"NAME": name, "START_BYTE": own[0], "BYTES": own[1]}
        for name, own in zip("abc", spans, strict=True)
    ]
    table = {"ROWS": len(rows), "ROW_BYTES": len(gap.join(cells[0])) + 2}
    data = data[: (place := lost[0] % len(data))] + data[place + lost[1] :]
    found = usable_columns(
        pds3(data.encode(), table=table, columns="".join(block("COLUMN", own) for own in columns))
    )
    for name, values in found.items():
        assert values.tolist() == [float(row["abc".index(name)]) for row in cells]
    assert len(found) == 3 or slip != (0, 0) or lost[1]
