"""The first-order recursion of a Gauss-Markov drift or a pneumatic lag."""

from scenarios.common.constants import Array
from scenarios.common.kernels import kernel


@kernel
def first_order_recursion(series: Array, pole: float) -> None:
    """y[n] = x[n] + pole y[n - 1] down each column, in place. scipy.signal would cost each worker 20 MB."""
    for n in range(1, len(series)):
        for column in range(series.shape[1]):
            series[n, column] += pole * series[n - 1, column]
