"""Kalman filters, smoothers and batch least squares, from all of a record's sensors at once.

    x[k + 1] = f(x[k]) + w[k]        dynamics/   w is the process noise, of covariance Q
    z[m]     = h(x[k]) + v[m]        sensors/    v is the measurement noise, of variance R

`state/` says what x holds, `assembly/` joins f and h into one model, `solvers/` estimate x for any such
model, and `outputs/` turn the solution into the estimate's variables.
"""
