import numpy as np
import pytest

from recon.conditioning.imu.gain import gain_states
from recon.conditioning.signals.edits import Edit
from scenarios import InputError
from scenarios.config.schema.sensors import Accelerometer

TRIAD = Accelerometer(ranges_m_s2=(1.0, 50.0), settling_s=0.5, switch_fraction=0.9).triad
TIME = np.arange(640) / 32.0
DRAG = -0.9 * np.exp((TIME - 10.0) / 5.0)
STATES = np.tile(1.0 * (TIME > 10.0)[:, None], 3)


def test_the_settling_time_after_a_recorded_switch_is_flagged(samples_of):
    samples = samples_of(TIME, DRAG, gain_state=STATES)
    assert np.array_equal(gain_states(samples, TRIAD), STATES)
    assert np.flatnonzero(samples.edits[:, 0] == Edit.GAIN_TRANSIENT).tolist() == list(range(321, 337))


def test_without_recorded_ranges_the_switch_follows_from_the_signal(samples_of):
    samples = samples_of(TIME, DRAG)
    assert np.abs(gain_states(samples, TRIAD) - STATES).sum(axis=0).max() <= 1
    assert not samples.good[321:337].any()
    assert samples.good[np.abs(TIME - 10.25) > 0.55].all()


def test_a_range_that_the_sheet_lacks_is_refused(samples_of):
    with pytest.raises(InputError, match="not all among 0 to 1"):
        gain_states(samples_of(TIME, DRAG, gain_state=STATES + 1.0), TRIAD)
