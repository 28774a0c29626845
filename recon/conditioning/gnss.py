"""A GNSS receiver's fixes. One that has lost its fix repeats its last, and those rows are no measurements."""

import numpy as np

from recon.common.findings import Notes
from recon.conditioning.aiding import Series
from recon.conditioning.signals.samples import runs

FROZEN = 3.0  # s, assumed. A logger that runs faster than its receiver repeats each fix for less than this
LISTED = 3  # stretches that a warning names


def new_fixes(name: str, series: dict[str, Series], moving_from: float, notes: Notes) -> dict[str, Series]:
    """Without the repeats. Those of a vehicle that stands still are no fault, and neither are the last."""
    time = np.intersect1d(series["gnss_latitude"].time, series["gnss_longitude"].time)
    places = [series[key] for key in ("gnss_latitude", "gnss_longitude", "gnss_height") if key in series]
    place = np.column_stack([np.interp(time, *own) for own in places if len(own.time)] or [time])
    repeated = np.append(False, np.all(place[1:] == place[:-1], axis=1))[: len(time)]
    repeated |= ~place[:, :2].any(axis=1)  # before its first fix, a receiver may write zeros
    start, stop = runs(repeated)
    first, last = np.maximum(time[np.maximum(start - 1, 0)], moving_from), time[stop - 1]
    frozen = (last - first > FROZEN) & (stop - start > 2)
    if frozen.any():
        longest = np.sort(np.argsort(-(last - first) * frozen)[: min(frozen.sum(), LISTED)])
        spans = ", ".join(f"from {first[n]:.1f} to {last[n]:.1f} s" for n in longest)
        more = f", and in {frozen.sum() - LISTED} shorter stretches" * bool(frozen.sum() > LISTED)
        notes.repaired(
            f"the frozen fixes of '{name}'",
            f"left out {repeated.sum()} of {len(time)} rows",
            f"The fixes of '{name}' are frozen {spans}{more}: it repeats its last fix, as a receiver does "
            f"that has lost its signal. {repeated.sum()} of its {len(time)} rows are left out.",
            float(first[frozen][0]),
            float(last[frozen][-1]),
        )
    kept = {key: np.isin(own.time, time[~repeated]) for key, own in series.items()}
    return {key: Series(own.time[kept[key]], own.value[kept[key]]) for key, own in series.items()}
