"""The docstrings of the public names, from which the API reference is built."""

import doctest
import inspect
import re
from importlib import import_module
from pathlib import Path

import pytest

API = Path(__file__).parents[2] / "docs" / "reference" / "api"
PACKAGES = ("scenarios", "truthsim", "recon", "validation", "validation.figures")
PUBLIC = {
    f"{package.__name__}.{name}": getattr(package, name)
    for package in map(import_module, PACKAGES)
    for name in package.__all__
}
# Each starts from an empty namespace, as a reader's session does. A class brings those of its methods.
DOCTESTS = [
    test
    for name, value in PUBLIC.items()
    for test in doctest.DocTestFinder().find(value, name, globs={})
    if test.examples
]


def test_every_public_name_has_a_docstring_and_a_page():
    assert not [name for name, value in PUBLIC.items() if not inspect.getdoc(value)]
    pages = "".join(path.read_text(encoding="utf-8") for path in API.glob("*.md"))
    assert not [name for name in PACKAGES if f".. automodule:: {name}\n   :members:\n" not in pages]


@pytest.mark.parametrize("name", [name for name, value in PUBLIC.items() if inspect.isfunction(value)])
def test_a_public_function_has_an_example_and_describes_each_parameter_in_order(name):
    text = inspect.getdoc(PUBLIC[name])
    assert ">>>" in text
    section = text.partition("Parameters\n----------\n")[2].partition("\n---")[0]
    entries = re.findall(r"^(\S.*?) : ", section, flags=re.MULTILINE)
    assert re.findall(r"\w+", " ".join(entries)) == list(inspect.signature(PUBLIC[name]).parameters)


@pytest.mark.filterwarnings("ignore::recon.ReconstructionWarning")
@pytest.mark.parametrize("test", DOCTESTS, ids=lambda test: test.name)
def test_a_docstring_s_example_gives_what_it_shows(test):
    report = []
    runner = doctest.DocTestRunner(verbose=False, optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE)
    assert not runner.run(test, out=report.append).failed, "".join(report)
