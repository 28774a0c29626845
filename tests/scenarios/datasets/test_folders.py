import errno
import os
import pickle
from pathlib import Path

import pytest

import scenarios
from scenarios.datasets.files import DiskFullError
from scenarios.datasets.folders import together


def no_room(*_, **__):
    raise OSError(errno.ENOSPC, "")


@pytest.mark.parametrize("links", [True, False])
def test_a_move_that_fails_undoes_those_before_it(tmp_path, monkeypatch, links):
    def write():
        with together(tmp_path, ["old", "new", "last"]) as scratch:
            for name in ("old", "new", "last"):
                (scratch / name).write_text("second")

    (tmp_path / "old").write_text("first")
    move = Path.replace
    monkeypatch.setattr(Path, "replace", lambda own, to: no_room() if to.name == "last" else move(own, to))
    if not links:
        monkeypatch.setattr(os, "link", no_room)
    with pytest.raises(DiskFullError, match="last: cannot be written"):
        write()
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"old": "first"}


def test_an_export_that_fills_the_disk_at_its_third_table_leaves_nothing(tmp_path, monkeypatch):
    synced = []
    monkeypatch.setattr(os, "fsync", lambda file: no_room() if len(synced) == 2 else synced.append(file))
    with pytest.raises(scenarios.InputError) as raised:
        scenarios.export_record(scenarios.flight_record("phoenix"), tmp_path / "out")
    assert str(raised.value).startswith(f"{tmp_path / 'out' / 'weather.csv'}: cannot be written")
    assert str(pickle.loads(pickle.dumps(raised.value))) == str(raised.value)
    assert not list(tmp_path.iterdir())
