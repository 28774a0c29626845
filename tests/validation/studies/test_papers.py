import pandas as pd
import pytest

import validation
from scenarios import InputError
from validation.studies.papers import EXPERIMENTS


@pytest.fixture(scope="module")
def papers(edlrecon, tmp_path_factory):
    folder = tmp_path_factory.mktemp("papers")
    outcome = edlrecon("study papers --out {0}", folder)
    return (
        folder,
        outcome,
        pd.read_csv(folder / "table.csv", comment="#", index_col=["experiment", "quantity"]),
    )


def test_each_experiment_has_a_table_and_a_figure(papers):
    folder, outcome, table = papers
    assert outcome.code == 0
    assert list(table.index.unique("experiment")) == list(EXPERIMENTS)
    assert {path.stem for path in folder.glob("*.png")} == set(EXPERIMENTS)
    assert table.value.notna().all()


def test_we_agree_with_the_papers_but_where_the_manual_says_why_not(papers):
    judged = papers[2].agrees.dropna().astype(bool)
    assert len(judged) > 25
    assert judged[~judged].groupby("experiment").size().to_dict() == {"air": 1, "sampling": 2, "wind": 2}


def test_the_reasons_for_the_differences_hold(papers):
    value = papers[2].value
    assert value["air", "10 times the air, and C_D of 2: landing longitude"] == pytest.approx(330.2, abs=0.1)
    for wind in ("tail wind", "head wind"):
        assert value["wind"].filter(like=wind).iloc[1] == pytest.approx(
            value["wind"].filter(like=wind).iloc[2], rel=0.1
        )


def test_flying_the_reconstructed_atmosphere_gives_the_record_back(papers):
    deceleration, _, position = papers[2].value["round-trip"]
    assert deceleration < 1.0  # per cent, which is the table's own sigma
    assert position < 70.0  # m, which Withers puts down to timing alone


def test_one_experiment_prints_without_writing(edlrecon, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert "3 of 3 figures agree" in edlrecon("study uniform-drag").out
    assert not list(tmp_path.iterdir())


def test_an_unknown_experiment_is_refused():
    with pytest.raises(InputError, match="Did you mean 'sampling'"):
        validation.repeat_papers("samplng")
