"""Calls from Python, on one thread and after a warm-up. Times are medians of the processor's time."""

import statistics
import time
import warnings
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import peers

import recon
import scenarios
import truthsim
import validation
from recon.conditioning.record import condition_record
from recon.trajectory.inertial import integrate_inertial

ROUNDS, REPEATS, FILTERPY_STEPS = 3, 5, 5000

warnings.simplefilter("ignore", recon.ReconstructionWarning)


def seconds(call: Callable[[], object], repeats: int = REPEATS) -> float:
    taken = []
    for _ in range(repeats):
        start = time.process_time()
        call()
        taken.append(time.process_time() - start)
    return statistics.median(taken)


def closed_loop(scenario: scenarios.Scenario) -> None:
    truth, record = truthsim.simulate(scenario)
    validation.score(truth, recon.reconstruct(scenario, record, method="ekf", smoother="rts"))


def strapdown(scenario: scenarios.Scenario, record: scenarios.Record) -> Callable[[], object]:
    """From conditioned samples to the trajectory, with coning and sculling.

    The signals are copied in each call, so that what they cache is computed again and timed.
    """
    conditioned = condition_record(scenario, record)
    imu, grid = conditioned.imu, conditioned.grid(attitude=True)
    return lambda: integrate_inertial(
        conditioned.field,
        conditioned.start,
        replace(imu, force=replace(imu.force), rate=replace(imu.rate)),
        grid,
    )


def beside_peers() -> Iterator[str]:
    """Both sides get a flight of one length, and take turns, so that a busy spell slows them alike."""
    scenario = scenarios.load("phoenix")
    record = truthsim.simulate(scenario)[1]
    unsmoothed = partial(recon.reconstruct, scenario, record, method="ekf", smoother="none")
    flown = float(unsmoothed().time.diff("time").sum())
    quick = {
        "ekf": unsmoothed,
        "loop": partial(closed_loop, scenario),
        "strapdown": strapdown(scenario, record),
        "their strapdown": peers.pyins_strapdown(flown),
        "filterpy": peers.filterpy_steps(FILTERPY_STEPS),
    }
    for call in (*quick.values(), peers.pyins_filter(5.0)):
        call()
    theirs = peers.pyins_filter(flown)
    rounds = [
        {"pyins": seconds(theirs, 1)} | {name: seconds(call) for name, call in quick.items()}
        for _ in range(ROUNDS)
    ]
    took = {name: statistics.median(own[name] for own in rounds) for name in rounds[0]}
    millions = 1e-6 * peers.RATE_HZ * flown
    yield f"pyins's filter, {flown:.0f} s of flight: {took['pyins']:.1f} s"
    for name, words in (("ekf", "ekf without smoothing"), ("loop", "closed loop")):
        yield f"{words}: {took[name]:.3f} s, {took['pyins'] / took[name]:.0f} times as fast"
    yield (
        f"strapdown: {millions / took['strapdown']:.1f} million samples a second against pyins's "
        f"{millions / took['their strapdown']:.2f}, {took['their strapdown'] / took['strapdown']:.1f} times"
    )
    yield f"filterpy: {FILTERPY_STEPS / took['filterpy']:,.0f} steps a second with {peers.STATES} states"


def missions() -> Iterator[str]:
    for name in scenarios.names():
        call = partial(closed_loop, scenarios.load(name))
        call()
        yield f"closed loop on {name}: {seconds(call):.2f} s"
