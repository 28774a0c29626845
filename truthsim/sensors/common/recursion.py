"""The first-order memory of a drift or a pneumatic lag."""

from scenarios.common.constants import Array
from scenarios.common.kernels import kernel


@kernel
def remember(series: Array, share: float) -> None:
    """Add to each row a share of the one before it, in place. scipy.signal would cost each worker 20 MB."""
    for n in range(1, len(series)):
        for column in range(series.shape[1]):
            series[n, column] += share * series[n - 1, column]
