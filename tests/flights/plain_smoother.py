"""A textbook 15-state error-state EKF with an RTS smoother, on a flat Earth (Groves, chapter 14).

It is the yardstick for Hedy's withheld fixes, and shares no code with `recon`. It takes the data sheets of
the flight's own file, and the likeliest of eight headings. It has no states for the gyros' scale factors, so
it is given the gyro noise with which it does best on the withheld fixes themselves.
"""

import numpy as np
import pandas as pd
from scipy.spatial.transform import Rotation

GRAVITY, NORTH, EAST = np.array([0.0, 0.0, 9.801]), 111_022.0, 86_156.0  # and metres to a degree, at the pad
DT, BLOCK = 0.01, 10
FORCE_NOISE, RATE_NOISES = 0.2, np.radians([0.5, 1.5, 4.5])  # per root Hz. The first is the sheet's
PRIOR = np.array([4.0] * 3 + [0.02] * 3 + [0.05, 0.05, 0.5] + [0.2] * 3 + [np.radians(1.0)] * 3) ** 2
FIX, HEIGHT = 4.0, 5.0  # m. The height's is the barometer's real scatter, which is ten times its sheet's


def _cross(vector):
    return np.cross(np.eye(3), vector)


class PlainSmoother:
    def __init__(self, folder):
        imu, baro, gnss, air = (pd.read_csv(folder / f"{n}.csv") for n in ("imu", "baro", "gnssInfo", "air"))
        force = np.column_stack([-imu.Ay, imu.Ax, imu.Az])
        rate = np.radians(np.column_stack([-imu.Gy, imu.Gx, imu.Gz]))
        count = len(imu) // BLOCK
        self.force, self.rate = (own[: count * BLOCK].reshape(count, BLOCK, 3) for own in (force, rate))
        self.time = imu.ts[0] + DT * BLOCK * np.arange(count + 1)
        height = np.interp(-np.log(baro.P), -np.log(air["pressure [Pa]"]), air["altitude [m]"])
        self.height = np.interp(self.time, baro.ts, pd.Series(height).rolling(BLOCK, 1, center=True).mean())
        self.height[(self.time > 3.0) & (self.time < 22.0)] = np.nan
        gnss = gnss[(gnss.latitude.diff() != 0) | (gnss.longitude.diff() != 0)]
        self.fix_time = gnss.ts.to_numpy()
        self.fixes = np.column_stack(
            [(gnss.latitude - 39.390461) * NORTH, (gnss.longitude + 8.288534) * EAST]
        )
        self.level = Rotation.align_vectors([-GRAVITY], [force[:50].mean(axis=0)])[0]
        self.heading = min(
            np.arange(8) * np.pi / 4, key=lambda own: self._filter(own, self.fix_time < 40, 400)[0]
        )

    def _filter(self, heading, used, steps, rate_noise=RATE_NOISES[0]):
        state, covariance = np.zeros(15), np.diag(PRIOR)
        noise = np.diag(np.repeat([0.0, FORCE_NOISE, rate_noise, 0.0, 0.0], 3) ** 2) * DT * BLOCK
        attitude = (Rotation.from_rotvec([0.0, 0.0, heading]) * self.level).as_matrix()
        epoch, misfit, history = np.searchsorted(self.time, self.fix_time - 0.5 * DT * BLOCK), 0.0, []
        for k in range(steps):
            rows = [(np.eye(15)[2], -self.height[k], HEIGHT)] if np.isfinite(self.height[k]) else []
            for n in np.flatnonzero((epoch == k) & used):
                late = self.fix_time[n] - self.time[k]
                rows += [(np.eye(15)[i] + late * np.eye(15)[3 + i], self.fixes[n, i], FIX) for i in (0, 1)]
            predicted, correction = covariance, np.zeros(15)
            for jacobian, value, sigma in rows:
                innovation, variance = (
                    value - jacobian @ (state + correction),
                    jacobian @ covariance @ jacobian + sigma**2,
                )
                gain = covariance @ jacobian / variance
                correction, covariance = (
                    correction + gain * innovation,
                    covariance - variance * np.outer(gain, gain),
                )
                misfit += innovation**2 / variance + np.log(variance)
            state, attitude = state + correction, Rotation.from_rotvec(correction[6:9]).as_matrix() @ attitude
            transition, kept = np.eye(15), state.copy()
            turns = Rotation.from_rotvec(0.5 * DT * (self.rate[k] - state[12:])).as_matrix()
            for force, half in zip(self.force[k] - state[9:12], turns, strict=True):
                middle = attitude @ half
                attitude, sensed, step = middle @ half, middle @ force, np.eye(15)
                state[:3] += DT * (state[3:6] + 0.5 * DT * (sensed + GRAVITY))
                state[3:6] += DT * (sensed + GRAVITY)
                step[:3, 3:6], step[3:6, 6:9] = DT * np.eye(3), -DT * _cross(sensed)
                step[3:6, 9:12] = step[6:9, 12:] = -DT * middle
                transition = step @ transition
            history.append((kept, correction, predicted, covariance, transition))
            covariance = transition @ covariance @ transition.T + noise
        return misfit, history

    def least_miss(self, held):
        return min(self._miss(held, noise) for noise in RATE_NOISES)

    def _miss(self, held, rate_noise):
        """The rms distance of the `held` fixes from the smoothed track."""
        history, change, track = (
            self._filter(self.heading, ~held, len(self.force), rate_noise)[1],
            np.zeros(15),
            [],
        )
        for (state, _, _, covariance, transition), after in zip(history[-2::-1], history[:0:-1], strict=True):
            change = covariance @ transition.T @ np.linalg.solve(after[2], change + after[1])
            track.append(state[:2] + change[:2])
        track = np.array([*track[::-1], history[-1][0][:2]])
        found = [np.interp(self.fix_time[held], self.time[: len(track)], own) for own in track.T]
        return float(np.sqrt(np.mean(np.sum((np.transpose(found) - self.fixes[held]) ** 2, axis=1))))
