"""The filter as a witness for a direct method, which has no residuals of its own to show a departure.

It uses the aiding sensors but for the ports, which take long and have their own test in `pressure`. A cause
that it finds counts only if it reaches the direct method: a radar's false lock does not.
"""

from dataclasses import replace

from recon.common.findings import Notes
from recon.conditioning.record import ConditionedRecord
from recon.estimation.assembly.problem import assemble, is_aided
from recon.estimation.outputs.navigation import navigation_of
from recon.estimation.solution import filter_solver, solved
from recon.estimation.solvers.fit import estimating_all
from recon.estimation.state.parameters import Reach
from recon.trajectory.departure import Departure
from scenarios import InputError

ACTION = "widened its sigmas to reach the trajectory of a filter that repairs it. 'ekf' gives that trajectory"


def witness(conditioned: ConditionedRecord, *, attitude: bool) -> Departure | None:
    """What the method must add to its sigmas, if anything. `attitude` says whether it integrates one."""
    series = {name: own for name, own in conditioned.series.items() if "port_pressure" not in own}
    seen = replace(conditioned, ports=None, series=series, notes=Notes())
    try:
        if not is_aided(seen):
            return None
        problem = assemble(seen)
        problem = problem._replace(model=estimating_all(problem.model))
        solution = solved(problem, (), filter_solver("rts", briefly=True), None)
    except InputError as error:
        conditioned.notes.warn(f"The other sensors could not be used to check this estimate. {error}")
        return None
    reaches = (Reach.ALL, Reach.ATTITUDE) if attitude else (Reach.ALL,)
    solution.report(conditioned.notes, reaches, ACTION)
    if not (solution.repair and any(own.source.reach in reaches for own in solution.repair.causes)):
        return None
    return solution.departure(navigation_of(solution.problem.setup, solution.fit))
