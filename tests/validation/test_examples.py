import doctest
import inspect

import pytest

import validation
from validation import figures

PUBLIC = {
    name: found
    for package in (validation, figures)
    for name in package.__all__
    if callable(found := getattr(package, name))
}
WITH_EXAMPLES = [name for name, found in PUBLIC.items() if ">>>" in found.__doc__]


@pytest.mark.filterwarnings("ignore::recon.ReconstructionWarning")
@pytest.mark.parametrize("name", WITH_EXAMPLES)
def test_the_example_in_a_public_docstring_runs(name):
    example = doctest.DocTestParser().get_doctest(PUBLIC[name].__doc__, {}, name, None, 0)
    assert doctest.DocTestRunner(verbose=False).run(example).failed == 0


@pytest.mark.parametrize("name", [name for name in WITH_EXAMPLES if inspect.isfunction(PUBLIC[name])])
def test_a_public_function_describes_each_of_its_parameters_in_order(name):
    described = [
        line.partition(" : ")[0].lstrip("*")
        for line in inspect.getdoc(PUBLIC[name]).splitlines()
        if " : " in line
    ]
    assert described == list(inspect.signature(PUBLIC[name]).parameters)
