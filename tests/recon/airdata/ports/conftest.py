"""A pressure pulse whose flow state is known exactly, and MSL's ports in it."""

from types import SimpleNamespace

import numpy as np
import pytest

import scenarios
from recon.airdata.ports.model import PortModel
from scenarios.models.aero.ports import load_port_table
from validation.studies.papers.meads_errors import TRANSDUCERS_ONLY


@pytest.fixture(scope="session")
def pulse():
    scenario, time = scenarios.load("msl", TRANSDUCERS_ONLY), np.arange(0.0, 100.0, 0.25)
    sheet, heat_ratio = scenario.sensors["meads"], scenario.planet.specific_heat_ratio
    table = load_port_table(scenario, sheet)
    alpha, beta = np.radians([-16.0 + 2.0 * np.sin(time), 2.0 * np.cos(0.7 * time)])
    mach, dynamic = np.geomspace(25.0, 2.0, len(time)), 500.0 + 12e3 * np.exp(-(((time - 40.0) / 20.0) ** 2))
    static = 2.0 * dynamic / (heat_ratio * mach**2)
    total = np.arccos(np.cos(alpha) * np.cos(beta))
    windward = np.arctan2(np.sin(beta), np.sin(alpha) * np.cos(beta))
    coefficients = np.column_stack([table.coefficient(port, mach, total, windward) for port in range(7)])
    return SimpleNamespace(
        time=time,
        sheet=sheet,
        model=PortModel(table, heat_ratio, np.arange(7)),
        state=np.column_stack([alpha, beta, dynamic, static]),
        share=static / dynamic,
        pressure=static[:, None] + dynamic[:, None] * coefficients,
    )
