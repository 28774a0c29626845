import re
from pathlib import Path

import pytest
from typer.main import get_command

from recon.conditioning.signals.edits import Edit
from scenarios.datasets.variables import VARIABLES
from validation.campaign.statistics.measures import FIGURES
from validation.cli import jobs
from validation.cli.app import app
from validation.gates.limits import Limits
from validation.studies.papers import EXPERIMENTS

DOCS = Path(__file__).parents[2] / "docs"
COMMANDS, FILES, CAMPAIGNS, STUDIES, GATES = (
    (DOCS / f"{name}.md").read_text(encoding="utf-8")
    for name in ("commands", "files", "campaigns", "studies", "gates")
)


def example(page, language):
    return re.search(rf"^```{language}\n(.*?)^```", page, flags=re.DOTALL | re.MULTILINE)[1]


def test_the_example_commands_run_and_their_files_read_as_described(edlrecon, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(jobs, "write_report", lambda cases, path: path.touch())
    for line in example(COMMANDS, "sh").splitlines():
        assert edlrecon(line.removeprefix("edlrecon ")).code == 0, line
    exec(example(FILES, "python"), found := {})
    columns = [heading.split()[0].removesuffix("_sigma") for heading in found["profile"]]
    assert not [name for name in (*found["summary"], *columns) if f"`{name}`" not in FILES]


def test_the_example_in_python_prints_two_tables(capsys):
    exec(example(COMMANDS, "python"), {})
    assert capsys.readouterr().out.count("10 to 100 km") == 2


def test_every_command_and_option_is_described():
    commands = get_command(app).commands
    options = {flag for command in commands.values() for option in command.params for flag in option.opts}
    assert "--overwrite" in options
    names = [*commands, *(flag for flag in options if flag.startswith("--"))]
    assert not [name for name in names if f"`{name}" not in COMMANDS]


def test_every_variable_and_edit_is_described():
    assert not [name for name in VARIABLES if f"`{name}`" not in FILES]
    assert not [edit for edit in Edit if f"| {edit.value} | `{edit.name.lower()}` |" not in FILES]


def test_every_figure_experiment_and_key_of_a_gate_is_described():
    for names, page in ((FIGURES, CAMPAIGNS), (EXPERIMENTS, STUDIES), (Limits.model_fields, GATES)):
        assert not [name for name in names if f"`{name}`" not in page]


def test_the_example_campaign_and_gates_run(edlrecon, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    exec(example(CAMPAIGNS, "python").replace("runs=200", "runs=2, workers=1"), found := {})
    assert found["density"].dims == ("altitude",)
    assert list(found["estimates"]) == ["drag", "ekf"]
    (tmp_path / "gates.toml").write_text(example(GATES, "toml"))
    assert edlrecon(example(GATES, "sh").removeprefix("edlrecon ") + " --workers 1").code == 0


@pytest.mark.parametrize("name", ["../README", "methods", "airdata", "filters", "simulator", "consistency"])
def test_each_page_s_python_runs_and_ends_in_an_estimate_a_truth_or_a_table(name):
    page, found = (DOCS / f"{name}.md").read_text(encoding="utf-8"), {}
    for code in re.findall(r"^```python\n(.*?)^```", page, flags=re.DOTALL | re.MULTILINE):
        exec(code.replace("range(20)", "range(2)"), found)
    assert found.keys() & {"estimate", "truth", "table"}


def test_every_link_leads_to_a_page_and_a_heading():
    for page in (DOCS.parent / "README.md", *DOCS.glob("*.md")):
        for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
            target = page.parent / path if path else page
            assert target.exists(), f"{page.name}: {path}"
            if anchor:
                headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8").lower(), re.MULTILINE)
                anchors = [re.sub(r"[^\w -]", "", heading).replace(" ", "-") for heading in headings]
                assert anchor in anchors, f"{page.name}: {path}#{anchor}"
