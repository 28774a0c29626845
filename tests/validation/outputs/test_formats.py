import csv
import dataclasses
import io
import json

import numpy as np
import pandas as pd
import pytest

from scenarios.config.loading import loads
from validation.outputs.formats import json_text, profile_csv, summary_json


def notes_of(text):
    pairs = (line[2:].split(": ", 1) for line in text.splitlines() if line.startswith("# "))
    return {key: json.loads(value) for key, value in pairs}


def test_the_profile_reads_back_with_pandas_to_nine_figures(real_case):
    table = pd.read_csv(io.StringIO(profile_csv(real_case)), comment="#")
    assert set(np.diff(table["altitude [m]"])) == {-250.0}
    for heading in ("density [kg/m3]", "pressure_sigma [Pa]", "temperature [K]", "extrapolated"):
        expected = real_case.profile[heading.split()[0]].values
        assert table[heading].to_numpy() == pytest.approx(expected, rel=1e-8, abs=0.0)


@pytest.mark.parametrize(("write", "read"), [(profile_csv, notes_of), (summary_json, json.loads)])
def test_a_text_file_says_how_it_was_made(real_case, write, read):
    notes = read(write(real_case))
    assert (notes["format_version"], notes["method"], notes["smoother"]) == (1, "drag", "none")
    assert notes["synthetic"] is False
    assert notes["source"].startswith("NASA PDS")
    assert loads(notes["scenario"], "the file") == real_case.scenario


@pytest.mark.parametrize("delimiter", ",;")
def test_a_name_from_a_user_s_file_is_no_formula_in_a_spreadsheet(real_case, delimiter):
    name = 'run,=1+1;@A1, -2,"=3"\n=4.csv'
    text = profile_csv(dataclasses.replace(real_case, estimate=real_case.estimate.assign_attrs(source=name)))
    notes = [line for line in text.splitlines() if not line[0].isdigit()]
    cells = [cell.strip() for row in csv.reader(notes, delimiter=delimiter) for cell in row]
    assert not [cell for cell in cells if cell.startswith(tuple("=+-@"))]
    assert notes_of(text)["source"] == name


def test_the_summary_is_strict_json_with_null_for_what_is_unknown(real_case):
    summary = json.loads(summary_json(real_case), parse_constant=pytest.fail)
    assert summary["events"]["touchdown"]["time"] == 305.0
    assert summary["predicted_landing"]["fix_inside"] is False
    assert json.loads(json_text({"unknown": [float("nan")]})) == {"unknown": [None]}
    assert summary["canopy"] is None


def test_with_no_reference_the_summary_claims_no_error(real_case):
    summary = json.loads(summary_json(dataclasses.replace(real_case, flight=None)))
    assert (summary["reference"], summary["errors"], summary["at_parachute"]) == (None, {}, None)
