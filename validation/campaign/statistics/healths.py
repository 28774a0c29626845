"""One method's runs by their health: how many, how honest their sigmas were, and which causes they named."""

import math
from collections import Counter, defaultdict

import numpy as np
import pandas as pd

from recon.common.findings import HEALTHS
from validation.campaign.statistics.digest import Digest
from validation.campaign.statistics.intervals import Moments
from validation.scoring.consistency.tally import RATIO, WHOLE
from validation.scoring.health import FAR_OFF

RATIOS = ("radius", "speed", "density", "temperature")


class Healths:
    def __init__(self) -> None:
        self.counts, self.far_off, self.causes = Counter[str](), Counter[str](), Counter[str]()
        self.squares: dict[str, Moments] = defaultdict(lambda: Moments(len(RATIOS)))

    def add(self, digest: Digest) -> None:
        squares = {
            own.subject: own.mean for own in digest.entries if (own.statistic, own.span) == (RATIO, WHOLE)
        }
        self.squares[digest.health].add(np.array([squares.get(name, np.nan) for name in RATIOS]))
        self.counts[digest.health] += 1
        self.far_off[digest.health] += digest.figures.get("worst_over_sigma", math.nan) > FAR_OFF
        self.causes.update(digest.causes)

    def table(self) -> pd.DataFrame:
        """A row for each health. The last columns are the rms error over sigma."""
        rows = [
            (self.counts[health], self.far_off[health], *np.sqrt(self.squares[health].mean()[0]))
            for health in HEALTHS
        ]
        return pd.DataFrame(rows, pd.Index(HEALTHS, name="health"), ["runs", "far_off", *RATIOS])
