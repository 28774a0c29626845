"""Karlgaard's comparisons: methods side by side, port residuals and aerodynamic coefficients."""

from functools import partial

import numpy as np
import xarray as xr

from scenarios.datasets.variables import GAS
from validation.common.words import MISSING, Table, amount, number, plus_minus, title
from validation.figures import airdata
from validation.report.blocks import Block, Panel, Section, plot
from validation.scoring.case import Case
from validation.scoring.regions import Scored, middle
from validation.scoring.summary import error_and_sigma, rms

FLOW = ("alpha", "beta", "dynamic_pressure", "mach")
PORT_ERRORS = {  # heading, and the factor to its unit
    "bias": ("Bias [Pa]", 1.0),
    "scale_factor": ("Scale factor [%]", 100.0),
    "nonlinearity": ("Nonlinearity [%/10 kPa]", 1e6),
}


def _cell(score: xr.Dataset, name: str) -> str:
    error, _, unit = error_and_sigma(score, name)
    used = middle(score) & np.isfinite(error)
    used &= np.isfinite(score.density_error.values)
    if not used.any():
        return MISSING
    return (
        f"{amount(rms(error[used]), unit)} ({number(rms(score[f'{name}_error_over_sigma'].values[used]), 2)})"
    )


def _side_by_side(case: Case, solved: dict[str, xr.Dataset]) -> list[Block]:
    if case.score is None:
        return []
    names = [name for name in (*GAS, *FLOW) if name in case.score]
    rows = [
        [method, *(_cell(score, name) for name in names)]
        for method, estimate in solved.items()
        if (score := case.judge(estimate)) is not None
    ]
    what = "difference from the PDS" if case.flight else "error"
    caption = f"Rms {what} in the air data from {Scored.of(case.score).name}"
    return [Table(f"{caption}, and in brackets over sigma", ["Method", *map(title, names)], rows)]


def methods(case: Case) -> Section | None:
    solved, refused = case.overlays
    if len(solved) < 2:
        return None
    base = case.estimate if case.truth is None else case.truth
    less = (
        f"less '{case.method}', in its"
        if case.truth is None
        else f"less the truth, in the '{case.method}' method's"
    )
    against = f"each method {less} sigma bands, on a scale that fits 95 % of each curve"
    values = partial(airdata.overlay, estimates=solved, reference=case.reference)
    differences = partial(airdata.overlay_difference, estimates=solved, base=base)
    flow: list[Panel] = [partial(draw, name=name) for name in FLOW for draw in (values, differences)]
    air: list[Panel] = [
        partial(draw, name=name)
        for draw in (values, partial(values, upright=True), differences)
        for name in GAS
    ]
    blocks = [
        *_side_by_side(case, solved),
        plot(
            f"The flow, as in Karlgaard's Fig. 14. On the right, {against}.",
            flow,
            2,
            2.4,
        ),
        plot(
            f"The atmosphere, as in Karlgaard's Fig. 15. At the bottom, {against}.",
            air,
            3,
            2.7,
        ),
    ]
    blocks += [f"Not shown: {method}. {reason}" for method, reason in refused.items()]
    blocks += [
        f"Warning from {method}: {warning}"
        for method, estimate in solved.items()
        for warning in estimate.attrs["warnings"].splitlines()
        if warning not in case.warnings
    ]
    return Section("Methods compared", blocks)


def _solution_with(case: Case, name: str) -> xr.Dataset | None:
    return next((estimate for estimate in case.overlays[0].values() if name in estimate), None)


def _method_note(case: Case, estimate: xr.Dataset) -> list[Block]:
    if estimate is case.estimate:
        return []
    return [f"These results are from the method '{estimate.attrs['method']}', and are not in estimate.nc."]


def ports(case: Case) -> Section | None:
    estimate = _solution_with(case, "port_residual_final_rms")
    if estimate is None:
        return None
    rows, panels = [], []
    for port in estimate.port.values:
        own = estimate.sel(port=port)
        residuals = [number(own[f"port_residual_{name}_rms"].item()) for name in ("first", "final")]
        errors = [
            plus_minus(factor * own[f"port_{name}"].item(), factor * own[f"port_{name}_sigma"].item())
            for name, (_, factor) in PORT_ERRORS.items()
        ]
        rows.append([str(port), own.port_status.item(), *residuals, *errors])
        if np.isfinite(own.port_residual_final).any():
            panels.append(partial(airdata.port_residuals, port=port, estimate=estimate))
    header = [
        "Port",
        "Status",
        "First pass [Pa]",
        "Final pass [Pa]",
        *(text for text, _ in PORT_ERRORS.values()),
    ]
    span = estimate.port_residual_final_rms.attrs["long_name"].partition(",")[0]
    unseen = [
        [title(name), text]
        for name, text in zip(estimate.mimicked.values, estimate.port_unseen.values, strict=True)
    ]
    return Section(
        "Pressure ports",
        [
            *_method_note(case, estimate),
            Table(
                f"Each port's {span}, as in Karlgaard's Table 1, and its estimated errors",
                header,
                rows,
                labels=2,
            ),
            plot("Measured less modelled pressure, as in Karlgaard's Fig. 18 to 20.", panels, 4, 2.2),
            Table(
                "Port errors that are unobservable, and stay in the sigmas",
                ["They mimic", "By"],
                unseen,
                labels=2,
            ),
        ],
    )


def coefficients(case: Case) -> Section | None:
    estimate = _solution_with(case, "axial_coefficient")
    if estimate is None:
        return None
    rows = []
    for name in airdata.COEFFICIENTS:
        flown, sigma, tabulated, table_sigma = values = np.array(
            [
                estimate[f"{name}_coefficient{suffix}"].values
                for suffix in ("", "_sigma", "_table", "_table_sigma")
            ]
        )
        if (used := airdata.loaded(estimate) & np.isfinite(values).all(axis=0)).any():
            figures = (
                flown[used].mean(),
                tabulated[used].mean(),
                rms((flown - tabulated)[used]),
                rms(sigma[used]),
                rms(table_sigma[used]),
            )
            rows.append(
                [
                    estimate[f"{name}_coefficient"].attrs["long_name"],
                    *(number(value, 4 if place < 2 else 2) for place, value in enumerate(figures)),
                ]
            )
    header = ["Coefficient", "Mean", "Table's mean", "Rms difference", "Rms sigma", "Table's rms sigma"]
    where = f"dynamic pressure is over {100.0 * airdata.LOADED:g} % of its peak"
    panels = [partial(airdata.coefficient, name=name, estimate=estimate) for name in airdata.COEFFICIENTS]
    caption = "The coefficients as flown, and the table's at the same flow, as in Karlgaard's Fig. 17."
    table = Table(f"Where {where}", header, rows)
    return Section("Aerodynamics", [*_method_note(case, estimate), table, plot(caption, panels, 3, 2.5)])
