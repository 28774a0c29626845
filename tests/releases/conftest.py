"""Each pinned release, and the functions that describe today's interface in the same terms."""

import json
import runpy
from dataclasses import dataclass
from pathlib import Path
from types import SimpleNamespace

import pytest

HERE = Path(__file__).parent


@dataclass(frozen=True)
class Release:
    folder: Path

    def pinned(self, name):
        return json.loads((self.folder / f"{name}.json").read_text(encoding="utf-8"))


@pytest.fixture(scope="session", params=sorted(path.name for path in HERE.glob("[0-9]*.*.*")))
def release(request):
    return Release(HERE / request.param)


@pytest.fixture(scope="session")
def today():
    return SimpleNamespace(**runpy.run_path(str(HERE / "pin.py")))
