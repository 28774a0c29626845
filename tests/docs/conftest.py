"""Reading the manual's pages, and running their code blocks."""

import io
import re
import shlex
from contextlib import redirect_stdout
from pathlib import Path

import matplotlib.pyplot as plt
import pytest

from validation.cli import main

DOCS = Path(__file__).parents[2] / "docs"


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    """Examples write files and draw figures, so each test gets its own working folder and no display."""
    monkeypatch.chdir(tmp_path)
    plt.switch_backend("agg")
    yield
    plt.close("all")


@pytest.fixture(scope="session")
def page():
    """The text of a page, by its path from docs/ without `.md`."""
    return lambda name: (DOCS / f"{name}.md").read_text(encoding="utf-8")


@pytest.fixture(scope="session")
def blocks(page):
    """The language and the text of each fenced block on a page."""
    return lambda name: re.findall(r"^```(\S*)\n(.*?)^```$", page(name), flags=re.DOTALL | re.MULTILINE)


@pytest.fixture(scope="session")
def examples(blocks):
    """The text of a page's blocks in one language."""
    return lambda name, language: [text for own, text in blocks(name) if own == language]


@pytest.fixture(scope="session")
def shell():
    """Run lines of `edlrecon` commands, each of which must succeed, and print what they print."""

    def shell(lines):
        for line in lines.replace("\\\n", "").splitlines():
            program, *arguments = shlex.split(line, comments=True)
            assert program == "edlrecon", f"Only edlrecon commands can be run: {line}"
            out = io.TextIOWrapper(io.BytesIO(), "utf-8", write_through=True)
            with redirect_stdout(out), pytest.raises(SystemExit) as ended:
                main(arguments)
            print(out.buffer.getvalue().decode(), end="")
            assert ended.value.code == 0, line

    return shell
