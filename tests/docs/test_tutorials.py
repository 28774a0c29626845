"""Every page of docs/tutorials is run from its own code blocks, top to bottom, in an empty folder.

python   Run, in one namespace for the whole page.
sh       Each line is an `edlrecon` command, and must succeed.
text     Lines that the last python or sh block printed, in order. Lines may be left out.
other    Written to a file if the first line is a comment that names one, as `# flight.toml` does.
"""

import re
from decimal import Decimal
from pathlib import Path

import pytest

TUTORIALS = sorted((Path(__file__).parents[2] / "docs" / "tutorials").glob("*.md"))
NUMBER = re.compile(r"-?\d+(?:\.\d+)?(?:e[-+]?\d+)?")


def same_line(stated, printed):
    """The words are equal, and each number is within one in its last stated digit."""
    if NUMBER.sub("#", stated).split() != NUMBER.sub("#", printed).split():
        return False
    pairs = zip(map(Decimal, NUMBER.findall(stated)), map(Decimal, NUMBER.findall(printed)), strict=True)
    return all(abs(ours - theirs) <= Decimal(1).scaleb(ours.as_tuple().exponent) for ours, theirs in pairs)


def shows(stated, printed):
    remaining = iter(printed.splitlines())
    return all(any(same_line(line, own) for own in remaining) for line in stated.splitlines() if line.strip())


@pytest.mark.parametrize("name", [path.stem for path in TUTORIALS])
def test_a_tutorial_runs_and_prints_what_it_shows(name, blocks, shell, capsys):
    steps, namespace, printed = blocks(f"tutorials/{name}"), {}, ""
    if not steps:
        pytest.skip("The page has no code blocks.")
    assert "text" in dict(steps), "A tutorial shows at least one result, in a text block."
    for language, text in steps:
        if language == "python":
            exec(compile(text, f"{name}.md", "exec"), namespace)
            printed = capsys.readouterr().out
        elif language == "sh":
            shell(text)
            printed = capsys.readouterr().out
        elif language == "text":
            assert shows(text, printed), f"The page shows:\n{text}\nThe code prints:\n{printed}"
        elif file := re.match(r"# (\S+\.\w+)\n", text):
            Path(file[1]).write_text(text, encoding="utf-8")


@pytest.mark.parametrize(
    ("stated", "agrees"),
    [
        ("rms 2.4 %\nsigma 1.5e-04", True),
        ("sigma   1.6e-04", True),
        ("rms 2.6 %", False),
        ("rms 2.4 K", False),
        ("sigma 1.5e-03", False),
        ("sigma 1.5e-04\nrms 2.4 %", False),
    ],
)
def test_shown_output_may_differ_only_by_rounding_spacing_and_omitted_lines(stated, agrees):
    assert shows(stated, "rms 2.4 %\nsigma 1.5e-04\n") == agrees
