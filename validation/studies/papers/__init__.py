"""The papers' own experiments. This file only names them, because `--help` reads it."""

EXPERIMENTS = {
    "entry-state": "Withers 4.1: one sigma in each element of the entry state.",
    "fixed-drag": "Withers 4.2: a drag coefficient fixed at 2.",
    "uniform-drag": "Withers 4.2: a uniform 1 % in the drag coefficient.",
    "digitisation": "Withers 4.3: steps of 10 mg, and those of Beagle 2.",
    "sampling": "Withers 4.4: one sample a second.",
    "scale-error": "Withers 4.5: accelerations 1 % too small.",
    "air": "Withers 4.6: no atmosphere, and ten times the atmosphere.",
    "top-pressure": "Withers 2.12: zero pressure at the top.",
    "round-trip": "Withers 3.6: fly the reconstructed atmosphere, and get the record back.",
    "wind": "Karlgaard Fig. 16: a head or tail wind of 20 m/s.",
    "canopy-drag": "Christian V.F: a parachute C_D0 of 0.41 against 0.50.",
}
