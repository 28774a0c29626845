import doctest
import inspect

import pytest

import scenarios
import truthsim

PUBLIC = {name: getattr(package, name) for package in (scenarios, truthsim) for name in package.__all__}


@pytest.mark.parametrize("name", PUBLIC)
def test_each_public_name_has_an_example_that_runs(name):
    assert ">>>" in inspect.getdoc(PUBLIC[name])
    runner = doctest.DocTestRunner()
    for example in doctest.DocTestFinder().find(PUBLIC[name], globs={}):
        runner.run(example)
    assert (runner.failures, runner.tries > 0) == (0, True)
