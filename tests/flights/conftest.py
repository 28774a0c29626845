"""The real flights, through the command line. Differences are taken here, not by `validation`."""

import io
from contextlib import redirect_stderr
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from scenarios.records.flights import FOLDER
from validation.cli import main


def _against_pds(flight, estimate, site_km):
    """The estimate less each row of the PDS that has a density."""
    pds = pd.read_csv(FOLDER / flight / "pds_profile.csv").dropna(subset="density [kg/m3]")
    own = estimate[["radius", "speed", "density", "temperature"]].interp(time=pds["time [s]"].to_numpy())
    return pd.DataFrame(
        {
            "time": pds["time [s]"],
            "altitude_km": pds["radius [km]"] - site_km,
            "radius": own.radius.values - 1e3 * pds["radius [km]"],
            "speed": own.speed.values - pds.get("speed [m/s]", np.nan),
            "density": own.density.values / pds["density [kg/m3]"] - 1.0,
            "temperature": own.temperature.values - pds["temperature [K]"],
        }
    )


@pytest.fixture(scope="session")
def replay(tmp_path_factory):
    def replay(flight, method, site_km):
        out = tmp_path_factory.mktemp(flight)
        with redirect_stderr(io.StringIO()) as aside, pytest.raises(SystemExit) as ended:
            main(["replay", flight, "--method", method, "--out", str(out)])
        assert ended.value.code == 0, aside.getvalue()
        estimate = xr.load_dataset(out / "estimate.nc", decode_timedelta=False)
        return SimpleNamespace(
            folder=out,
            stderr=aside.getvalue(),
            estimate=estimate,
            less_pds=_against_pds(flight, estimate, site_km),
        )

    return replay


@pytest.fixture
def rms():
    """A missing value makes it NaN, which fails any limit."""
    return lambda column: np.sqrt(np.mean(column.to_numpy() ** 2))
