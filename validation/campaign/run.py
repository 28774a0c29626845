"""One run of a campaign: fly, reconstruct by each method, and digest."""

import threading
from dataclasses import dataclass, replace

import numpy as np
import xarray as xr
from threadpoolctl import threadpool_limits

import truthsim
from recon.conditioning.record import condition_record
from recon.methods.catalogue import choose_method, uses_every_sensor, uses_ports
from scenarios import InputError, Record
from scenarios.config.schema.entry import ELEMENTS, NAVIGATED, Entry
from truthsim.simulation import truth_and_record
from validation.campaign.plan import Plan, options_of
from validation.campaign.statistics.curves import curves_of, profile_figures
from validation.campaign.statistics.digest import Digest, encode
from validation.campaign.statistics.measures import figures_of
from validation.scoring.case import reconstruct_quietly
from validation.scoring.consistency.tally import tally
from validation.scoring.errors import score
from validation.scoring.flight_figures import true_figures
from validation.scoring.health import causes_of, health_of
from validation.scoring.regions import Scored

MACHINE_ERRORS = (MemoryError, OSError)  # faults of the machine, which are never stored as a run's result
_ONE_AT_A_TIME = threading.Lock()


class CampaignError(RuntimeError):
    """A machine, a disk or the cluster failed during a campaign.

    The input is not at fault. The committed runs are safe, and the same call resumes the campaign.
    """


@dataclass(frozen=True)
class Outcome:
    packed: bytes
    failed: bool
    lost: bool = False  # its workers died, so a resumed campaign tries it again


def lost(plan: Plan, cause: str) -> Outcome:
    """The outcome of a run whose workers died."""
    return Outcome(
        encode([Digest(method, cause, flight={}) for method in plan.methods]), failed=True, lost=True
    )


def _navigated_entry(navigated: Entry, flown: Entry, assumed: Entry) -> Entry:
    """The navigated entry state, shifted by the reconstruction's nominal state less the simulation's."""
    offsets = {key: getattr(assumed, key) - getattr(flown, key) for key in NAVIGATED if key != "frame"}
    elements = np.array([offsets.pop(key) for key in ELEMENTS])
    attitude = {key: getattr(navigated, key) + change for key, change in offsets.items()}
    return navigated.shifted(elements).model_copy(
        update=attitude | {"frame": assumed.frame, "sigma": assumed.sigma}
    )


def fly(plan: Plan, run: int, *, whole: bool = True) -> tuple[xr.Dataset, Record]:
    """Simulate one run. Its record has the nominal entry state and sigmas of `recon`'s scenario."""
    truth, record = truth_and_record(plan.flown, plan.seed_of(run), whole=whole)
    assumed = plan.scenario.entry
    entry = record.entry and _navigated_entry(record.entry, plan.flown.entry, assumed)
    known = record.scenario and record.scenario.model_copy(update={"entry": assumed})
    return truth, replace(record, entry=entry, scenario=known)


def preflight(plan: Plan) -> None:
    """Refuse what would fail every run: a scenario that cannot be flown, or a method without its sensors."""
    try:
        _, record = fly(plan, 0)
    except truthsim.FlightError:
        return
    for method in dict.fromkeys(options_of(label)["method"] for label in plan.methods):
        try:
            conditioned = condition_record(
                plan.scenario, record, ports=uses_ports(method), redundant=uses_every_sensor(method)
            )
        except InputError:  # the fault may be this flight's alone, and its row will name it
            continue
        choose_method(conditioned, method)


def cause_of(error: Exception) -> str:
    expected = isinstance(error, InputError | truthsim.FlightError)
    return " ".join((str(error) if expected else f"{type(error).__name__}: {error}").split())


def _digest(plan: Plan, label: str, truth: xr.Dataset, record: Record) -> Digest:
    try:
        estimate = reconstruct_quietly(plan.scenario, record, derived=False, **options_of(label))
        scored = score(truth, estimate)
        entries = tally(truth, estimate, scored)
        curves = curves_of(truth, scored, estimate)
        figures = figures_of(plan.scenario, scored, estimate, entries) | profile_figures(
            curves, Scored.of(scored)
        )
    except MACHINE_ERRORS:
        raise
    except Exception as error:
        return Digest(label, f"Reconstruction: {cause_of(error)}")
    warnings = [*truth.attrs["warnings"].splitlines(), *estimate.attrs["warnings"].splitlines()]
    return Digest(label, "", warnings, figures, entries, curves, health_of(estimate), causes_of(estimate))


def perform(plan: Plan, run: int) -> Outcome:
    """A process does one run at a time, since its threads share the warnings filter and BLAS's settings.

    BLAS uses one thread: more would compete for cores, and change the last digits.
    """
    with _ONE_AT_A_TIME, threadpool_limits(1), plan.unpacked() as local:
        try:
            flight = fly(local, run, whole=False)
        except MACHINE_ERRORS:
            raise
        except Exception as error:
            digests = [Digest(label, f"Simulation: {cause_of(error)}", flight={}) for label in plan.methods]
        else:
            digests = [_digest(local, label, *flight) for label in plan.methods]
            digests[0] = replace(digests[0], flight=true_figures(flight[0], local.flown))
    return Outcome(encode(digests), any(digest.failure for digest in digests))
