"""Constants that hold on every planet, and the array types."""

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Mask = NDArray[np.bool_]
Indices = NDArray[np.intp]

BOLTZMANN = 1.380649e-23  # J/K, exact in the SI
GAS_CONSTANT = 8.314462618  # J/(mol K)
STANDARD_GRAVITY = 9.80665  # m/s2, the "g" of a deceleration
