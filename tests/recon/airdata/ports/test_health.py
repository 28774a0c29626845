import numpy as np
import pytest

import recon
from recon.airdata.flow import Angles
from recon.airdata.ports.health import furthest_port
from recon.common.uncertain import constant_error
from scenarios import InputError


def judged(pulse, measured):
    alpha, beta = (constant_error("wind", 0.003) + pulse.state[:, n] for n in range(2))
    angles = Angles(alpha[:], beta[:], np.ones(len(measured), dtype=bool))
    variance = 4.0 + (0.002 * pulse.pressure) ** 2
    return furthest_port(pulse.model, angles, pulse.share, pulse.time, measured, variance)


def test_healthy_ports_agree(pulse):
    assert judged(pulse, pulse.pressure) is None


@pytest.mark.parametrize("gain", [0.0, 0.9])
@pytest.mark.parametrize("port", range(7))
def test_a_dead_or_leaking_port_is_isolated(pulse, port, gain):
    measured = pulse.pressure.copy()
    measured[pulse.time >= 30.0, port] *= gain
    suspect = judged(pulse, measured)
    assert suspect.port == port
    assert suspect.status.endswith("from 30.0 s")


def with_ports(case, ports, value, start=-np.inf):
    def change(time, data):
        rows = np.ix_(time > start, ports)
        data["port_pressure"][rows] = data["port_pressure"][rows][0] if value is None else value

    return case.with_stream("meads", change)


@pytest.mark.parametrize(
    ("port", "value", "start"), [(0, 0.0, -np.inf), (5, 0.0, 90.0), (3, None, 70.0), (4, np.nan, -np.inf)]
)
def test_a_failed_port_is_named_and_dropped_and_the_rest_solve(flight, port, value, start):
    truth, estimate = with_ports(flight("msl"), [port], value, start).paired("pressure", 12.0, 70.0)
    assert np.flatnonzero(estimate.port_status != "used").tolist() == [port]
    assert f"Port {port + 1} has failed" in estimate.attrs["warnings"]
    assert estimate.port_residual_final.isel(port=port).isnull().all()
    for name in ("alpha", "beta", "dynamic_pressure"):
        assert (
            np.sqrt(np.mean(((estimate[name] - truth[name]) / estimate[f"{name}_sigma"]).values ** 2)) < 3.0
        )


def test_losing_a_side_port_widens_the_sideslips_sigma(flight):
    whole, less = (
        case.paired("pressure", 20.0, 50.0)[1]
        for case in (flight("msl"), with_ports(flight("msl"), [6], 0.0))
    )
    assert (less.beta_sigma > 1.2 * whole.beta_sigma).all()


def test_three_working_ports_are_refused(flight):
    four = {"sensors.meads.ports_m": [[0.0, -1.1], [0.0, 0.3], [1.0, 0.0], [-1.0, 0.0]]}
    case = with_ports(flight("msl", four), [1], np.nan)
    with pytest.raises(InputError, match=r"needs 4 working ports.*Port 2"):
        recon.reconstruct(case.scenario, case.record, method="pressure")


def test_when_most_ports_stop_the_measured_atmosphere_ends_there_with_a_warning(flight):
    estimate = with_ports(flight("msl"), [0, 2, 4, 6], None, 90.0).estimate("pressure")
    assert "Most of the ports stop reading at 89." in estimate.attrs["warnings"]
    assert estimate.alpha.sel(time=slice(90.0, None)).isnull().all()
