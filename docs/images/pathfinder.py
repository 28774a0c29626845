"""Draw pathfinder.png: `python docs/images/pathfinder.py`."""

from functools import partial
from pathlib import Path

import recon
import scenarios
from scenarios.datasets.variables import GAS
from validation.figures import profile
from validation.report.blocks import plot

TOP = 125e3  # m

estimate = recon.reconstruct(scenarios.load("pathfinder"), scenarios.flight_record("pathfinder"), "drag")
ours = recon.altitude_profile(estimate).sel(altitude=slice(TOP, None))
panels = [
    partial(profile, name=name, estimate=ours, reference=scenarios.flight_profile("pathfinder"))
    for name in GAS
]
Path(__file__).with_suffix(".png").write_bytes(plot("", panels, height=4.0).png)
