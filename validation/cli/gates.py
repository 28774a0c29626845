"""What `check` computes, writes and prints."""

import sys
from contextlib import nullcontext
from pathlib import Path

from scenarios import InputError
from validation.campaign.execution.engine import engine_for
from validation.campaign.plan import whole_number
from validation.cli.campaigns import stopping_cleanly
from validation.cli.compiling import announcing_compilation
from validation.cli.terminal import FAILED, say, show_table
from validation.common.folder import staged
from validation.gates.judging import judge
from validation.gates.limits import BUILT_IN, read_gates
from validation.gates.results import case_tables, junit_xml, sentence
from validation.outputs.formats import write_text


@announcing_compilation()
def check(
    file: Path | None,
    cases: list[str],
    junit: Path | None,
    seed: int,
    workers: int | None,
    scheduler: str | None,
) -> None:
    gates, false_alarm = read_gates(file or BUILT_IN, cases, whole_number("seed", seed, 0, 2**63 - 1))
    if junit is not None and junit.suffix.lower() != ".xml":
        raise InputError(
            f"--junit {junit}: this file is replaced without asking, so its name must end in .xml."
        )
    with (
        stopping_cleanly("Nothing was checked."),
        nullcontext() if junit is None else staged(junit.parent, [junit.name], overwrite=True) as folder,
        engine_for(workers, scheduler, progress=True) as engine,
    ):
        results = judge(gates, engine)
        if folder and junit:
            write_text(junit_xml(results, seed), folder / junit.name)
    for table in case_tables(results):
        say(table.caption, "bold")
        show_table(table)
        say("")
    missed = [result for result in results if not result.passed]
    for result in missed:
        say(f"Missed: {result.case}, {result.method}, {result.limit}: {sentence(result)}", "red")
    say(
        f"{len(results) - len(missed)} of {len(results)} limits hold, with seed {seed}. If all is well, "
        f"chance alone fails one for under 1 seed in {1.0 / false_alarm:,.0f}.",
        "bold",
    )
    if missed:
        sys.exit(FAILED)
