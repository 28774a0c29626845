"""Damage to a campaign's store costs the runs that it touches, and no earlier result."""

import json
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pandas as pd
import pytest

import validation
from scenarios import InputError
from validation.campaign.code import CODE, checksum_of
from validation.campaign.execution import workers
from validation.campaign.run import Outcome
from validation.campaign.statistics.digest import encode
from validation.campaign.store import NAME, Store

RESULTS = ("runs.csv", "flights.csv", "envelopes.nc", "report.html")
CUT = "UPDATE runs SET digests = substr(digests, 1, 100) WHERE run = 3"


def edit(folder, statement):
    with closing(sqlite3.connect(folder / NAME)) as database, database:
        database.executescript(statement)


def contents(folder, names):
    return {name: (folder / name).read_bytes() for name in names}


@pytest.fixture
def flown(reference, monkeypatch):
    """The runs that are asked for. The reference campaign supplies their outcomes, which saves time."""
    asked, stored = [], dict(reference._store.digests())
    monkeypatch.setattr(
        workers, "perform", lambda plan, run: asked.append(run) or Outcome(encode(stored[run]), False)
    )
    return asked


@pytest.fixture
def folder(again, flown, tmp_path):
    again(out=tmp_path)
    flown.clear()
    return tmp_path


@pytest.mark.parametrize(
    "statement",
    [
        CUT,
        "UPDATE runs SET failed = 1 WHERE run = 3",
        "UPDATE runs SET digests = (SELECT digests FROM runs WHERE run = 4) WHERE run = 3",
        f"ALTER TABLE runs DROP COLUMN checksum; {CUT}",
    ],
    ids=["cut off", "a flag", "another run's", "as 0.1.0 stored it"],
)
def test_a_damaged_row_is_named_and_flown_again(reference, again, folder, flown, statement):
    edit(folder, statement)
    with pytest.raises(InputError, match=r"damaged in run 3\."):
        validation.load_campaign(folder)
    with pytest.warns(UserWarning, match=r"damaged in run 3\."):
        again(out=folder)
    assert flown == [3]
    pd.testing.assert_frame_equal(validation.load_campaign(folder).runs, reference.runs, check_exact=True)


def test_a_zeroed_page_costs_only_the_run_that_it_held(reference, again, folder, flown):
    with closing(sqlite3.connect(folder / NAME)) as database:
        (packed,) = database.execute("SELECT digests FROM runs WHERE run = 5").fetchone()
    content = bytearray((folder / NAME).read_bytes())
    start = content.index(packed[-100:-80]) // 4096 * 4096
    content[start : start + 4096] = bytes(4096)
    (folder / NAME).write_bytes(content)
    with pytest.warns(UserWarning, match=r"damaged in run 5\."):
        pd.testing.assert_frame_equal(again(out=folder).runs, reference.runs, check_exact=True)
    assert flown == [5]


def test_a_repair_keeps_the_runs_beyond_those_requested(again, folder, flown):
    again(4, out=folder)
    edit(folder, CUT)
    with pytest.warns(UserWarning, match="run 3"):
        again(4, out=folder)
    assert (again(out=folder).done, flown) == (8, [3])


def test_the_earlier_result_stays_until_the_new_one_is_whole(again, folder, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    before, summary = contents(folder, RESULTS), json.loads((folder / "summary.json").read_text())
    monkeypatch.setattr(workers, "perform", interrupt)
    for _ in range(2):
        with pytest.raises(KeyboardInterrupt):
            again(9, out=folder)
        now = json.loads((folder / "summary.json").read_text())
        assert (now["finished"], now["runs_done"], now["earlier"]) == (False, 8, summary)
        assert contents(folder, RESULTS) == before


def test_a_changed_seed_is_refused_as_damage(folder):
    edit(folder, "UPDATE plan SET value = '7' WHERE key = 'seed'")
    with pytest.raises(InputError, match="do not match their checksum"):
        validation.load_campaign(folder)


def test_a_locked_store_is_not_taken_for_a_damaged_one(folder, monkeypatch):
    monkeypatch.setattr("validation.campaign.store.LOCK_TIMEOUT", 0.0)
    store = Store.open(folder)
    with closing(sqlite3.connect(folder / NAME)) as writer:
        writer.execute("BEGIN EXCLUSIVE")
        with pytest.raises(validation.CampaignError, match="locked"):
            store.is_whole()
    assert store.is_whole()


def test_other_code_under_the_same_number_adds_and_repairs_no_run(again, folder, monkeypatch):
    monkeypatch.setitem(CODE, "recon", "edited")
    assert again(out=folder).finished
    with pytest.raises(InputError, match="other code in recon,"):
        again(9, out=folder)
    edit(folder, CUT)
    before = contents(folder, (*RESULTS, NAME))
    with pytest.raises(InputError, match=r"damaged in run 3, but .* other code in recon,"):
        again(out=folder)
    assert contents(folder, before) == before


def test_a_store_of_the_first_release_is_whole(tmp_path):
    stored = Path(__file__).parents[2] / "releases" / "0.1.0" / "campaign"
    store = Store.open(shutil.copytree(stored, tmp_path / "campaign"))
    assert (store.is_whole(), store.code) == (True, {})


def test_the_code_s_checksum_follows_its_text_and_not_its_place_or_its_line_ends(tmp_path):
    texts = {"unix": b"gain = 1.0\n", "windows": b"gain = 1.0\r\n", "edited": b"gain = 1.1\n"}
    for name, text in texts.items():
        (tmp_path / name / "inner").mkdir(parents=True)
        (tmp_path / name / "inner" / "model.py").write_bytes(text)
        (tmp_path / name / "inner" / ".#model.py").write_text(name)
    unix, windows, edited = (checksum_of(tmp_path / name, ".py") for name in texts)
    assert unix == windows != edited
