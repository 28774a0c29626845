"""The command `inspect`."""

from collections.abc import Sequence
from pathlib import Path

from validation.cli.terminal import say, show_files, show_table
from validation.common.folder import staged
from validation.inspection.draft import drafted
from validation.inspection.survey import surveys_of
from validation.outputs.formats import write_text
from validation.report.inspection import clock_sentence, column_table, inspection_report

WRITTEN = ("record.toml", "report.html")


def inspect(files: Sequence[Path], out: Path, overwrite: bool) -> None:
    with staged(out, WRITTEN, overwrite) as folder:
        surveys = [survey for file in files for survey in surveys_of(file)]
        write_text(draft := drafted(surveys, out), folder / "record.toml")
        write_text(inspection_report(surveys), folder / "report.html")
    for survey in surveys:
        say(survey.place, "bold")
        say(f"{clock_sentence(survey)}\n")
        show_table(column_table(survey))
        say("")
    say(draft)
    show_files(out, WRITTEN)
