"""What the manual points to exists, and so do the pages that the source points to."""

import re
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
FOLDERS = ("scenarios", "truthsim", "recon", "validation", "tests", "benchmarks", "docs")
FILES = [
    path
    for folder in FOLDERS
    for path in (ROOT / folder).rglob("*")
    if not {"__pycache__", "_build", "0.1.0"} & set(path.relative_to(ROOT).parts)
]
PAGES = [
    ROOT / "README.md",
    *sorted(path for path in FILES if path.match("*.md") and ROOT / "docs" in path.parents),
]
each_page = pytest.mark.parametrize("path", PAGES, ids=lambda path: path.relative_to(ROOT).as_posix())


def links(path):
    """The file and the heading of each relative link."""
    found = re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", path.read_text(encoding="utf-8"))
    return [((path.parent / target if target else path).resolve(), anchor) for target, anchor in found]


def anchors(path):
    prose = re.sub(r"^```.*?^```", "", path.read_text(encoding="utf-8"), flags=re.DOTALL | re.MULTILINE)
    headings = re.findall(r"^#+ (.*)", prose.lower(), re.MULTILINE)
    return [re.sub(r"[^\w -]", "", heading).replace(" ", "-") for heading in headings]


@each_page
def test_every_link_leads_to_a_file_and_a_heading(path):
    for target, anchor in links(path):
        assert target.exists()
        assert not anchor or anchor in anchors(target), target


@each_page
def test_every_quoted_source_path_exists(path):
    """A path from the root must be exact, and a shorter `name.py` must end some file's path.

    A path with a capital, such as `sensors/NAME.py`, is a pattern and is not checked.
    """
    words = {
        word.rstrip(".")
        for word in re.findall(r"[\w./*-]+", re.sub(r"\]\([^)]*\)", "", path.read_text("utf-8")))
    }
    words = {word for word in words if word.islower() and not word.startswith("docs/_build")}
    rooted = {word for word in words if word.startswith(tuple(f"{folder}/" for folder in FOLDERS))}
    short = {word for word in words - rooted if word.endswith(".py")}
    missing = [word for word in rooted if not any(ROOT.glob(word.rstrip("/")))]
    missing += [word for word in short if not any(file.match(word) for file in FILES)]
    assert not missing


def test_every_page_can_be_reached_from_an_index_as_plain_files():
    linked = {target for path in PAGES if path.name == "index.md" for target, _ in links(path)}
    assert {path.resolve() for path in PAGES} - linked == {
        ROOT.resolve() / "README.md",
        ROOT.resolve() / "docs/index.md",
    }


def test_every_page_that_the_source_names_exists():
    sources = [path for path in FILES if path.suffix in (".py", ".toml", ".html")]
    named = [
        (path, page) for path in sources for page in re.findall(r"docs/[\w/-]+\.md", path.read_text("utf-8"))
    ]
    assert named
    assert not [f"{path.relative_to(ROOT)}: {page}" for path, page in named if not (ROOT / page).exists()]
