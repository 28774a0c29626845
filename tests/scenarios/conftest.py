import re
from pathlib import Path

import pytest

import scenarios

DOCS = Path(__file__).parents[2] / "docs"


@pytest.fixture
def write(tmp_path):
    """Write a file in a scratch folder, and give its path."""

    def write(name, content):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write


@pytest.fixture
def refusal():
    """The message of the InputError that a call raises."""

    def refusal(function, *arguments):
        with pytest.raises(scenarios.InputError) as caught:
            function(*arguments)
        return str(caught.value)

    return refusal


@pytest.fixture
def examples():
    """The fenced blocks of one language on a page of the docs."""

    def examples(page, language):
        text = (DOCS / page).read_text(encoding="utf-8")
        return re.findall(rf"^```{language}\n(.*?)^```", text, flags=re.DOTALL | re.MULTILINE)

    return examples
