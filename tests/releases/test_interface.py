"""A program written against a release keeps working."""

import numpy as np
import pytest

import scenarios

POSITIONAL = ("POSITIONAL_ONLY", "POSITIONAL_OR_KEYWORD", "VAR_POSITIONAL")


def test_every_public_name_takes_the_calls_that_it_took(release, today):
    names = today.python_names()
    for name, before in release.pinned("python").items():
        assert name in names
        in_order = [argument for argument in before if argument[1] in POSITIONAL]
        assert names[name][: len(in_order)] == in_order, name
        assert all(argument in names[name] for argument in before), name
        added = [argument for argument in names[name] if argument not in before]
        assert all(default is not None or kind.startswith("VAR_") for _, kind, default in added), name


def test_every_command_keeps_its_arguments_and_its_flags_with_their_defaults(release, today):
    commands = today.commands()
    for name, before in release.pinned("commands").items():
        assert commands[name]["positional"] >= before["positional"], name
        flags = commands[name]["flags"]
        assert before["flags"].items() <= flags.items(), name
        assert "required" not in [flags[flag] for flag in flags.keys() - before["flags"].keys()], name


def test_every_toml_key_keeps_its_default(release, today):
    keys = today.toml_keys()
    changed = {key: keys.get(key) for key, was in release.pinned("keys").items() if keys.get(key, ...) != was}
    assert changed == {}


@pytest.mark.parametrize("mission", ["pathfinder", "phoenix", "mer", "msl"])
def test_a_saved_scenario_gives_the_same_variables_and_the_same_results(release, today, mission):
    """The pinned results are the release's own, so this shows that they have not moved, and no more."""
    scenario = scenarios.load(release.folder / "scenarios" / f"{mission}.toml")
    names, results = today.flown(scenario, today.METHODS[mission])
    for key, before in release.pinned("variables").items():
        if key.startswith(mission):
            now = names[key.split()[1]]
            assert {name: now.get(name) for name in before} == before, key
    for method, found in results.items():
        for name, before in release.pinned("results")[f"{mission} {method}"].items():
            (value, sigma), (was, was_sigma) = (np.array(rows, dtype=float) for rows in (found[name], before))
            place = f"{method} {name}"
            # The filters' terrain has since gained the slope beside the track.
            most = 0.1 if method in ("ekf", "ukf", "batch") else 0.01
            np.testing.assert_allclose(value / was_sigma, was / was_sigma, rtol=0.0, atol=most, err_msg=place)
            np.testing.assert_allclose(sigma, was_sigma, rtol=most, err_msg=place)
