"""The entry state from SPICE kernels, and the planet's orientation as one."""

import json
import os
import subprocess
import sys
from typing import Annotated, Any

import numpy as np
from annotated_types import Len
from pydantic import BeforeValidator, StringConstraints

from scenarios.common import spice_process
from scenarios.common.constants import Array
from scenarios.common.file_names import on_disk
from scenarios.common.spice_text import leapseconds_kernel, text_kernel
from scenarios.config.schema.base import Section
from scenarios.config.schema.orientation import Orientation

PATIENCE = 60.0  # s for SPICE to load the kernels and answer
CURES = {
    "kernels": "Check that each is a whole SPICE kernel, with this system's line ends",
    "target": "Check the target, and that the kernels cover entry.epoch",
    "body_frame": "Give the frame, clock and attitude kernels that cover entry.epoch, or remove body_frame",
}

Word = Annotated[str, StringConstraints(pattern=r"^[!-~][ -~]{0,35}$")]


class SpiceState(Section):
    """SPICE kernels that give the state at `entry.epoch`, in place of radius to azimuth."""

    kernels: Annotated[
        tuple[str, ...], Len(1, 100), BeforeValidator(lambda own: [own] if isinstance(own, str) else own)
    ]
    """Their paths. The names in a meta-kernel count from its own folder."""
    target: Annotated[Word, BeforeValidator(lambda own: str(own) if type(own) is int else own)]
    """The vehicle's name or number in SPICE."""
    body_frame: Word | None = None
    """A frame with our body axes. It gives the attitude, in place of alpha, beta and bank."""
    planet_frame: Word | None = None
    """The planet-fixed frame, such as `ITRF93`. Without it, the IAU's: by the kernels' own constants if they
    have them, and otherwise by `planet.orientation`."""


def constants_kernel(orientation: Orientation, radii: tuple[float, float] | None = None) -> str:
    """A text PCK. `radii` are the ellipsoid's at the equator and the pole, in km."""
    body, number = f"BODY{orientation.naif_id}", orientation.naif_id
    variables: dict[str, Any] = {
        f"{body}_POLE_RA": (*orientation.pole_ra_deg, 0.0),
        f"{body}_POLE_DEC": (*orientation.pole_dec_deg, 0.0),
        f"{body}_PM": (*orientation.prime_meridian_deg, 0.0),
        f"{body}_NUT_PREC_RA": orientation.ra_terms_deg,
        f"{body}_NUT_PREC_DEC": orientation.dec_terms_deg,
        f"{body}_NUT_PREC_PM": orientation.meridian_terms_deg,
        f"{body}_RADII": (radii[0], *radii) if radii else (),
    }
    if orientation.angles_deg:
        system = f"BODY{number // 100 if 100 <= number < 1000 else number}"
        variables[f"{system}_MAX_PHASE_DEGREE"] = 2
        variables[f"{system}_NUT_PREC_ANGLES"] = [own for angle in orientation.angles_deg for own in angle]
    about = [f"The frame {orientation.frame}, as the scenario has it. Load this or your own PCK, not both."]
    return text_kernel("PCK", about, {name: values for name, values in variables.items() if values})


def read_state(given: SpiceState, orientation: Orientation, tdb: float) -> tuple[Array, Array | None]:
    """The planet-relative state in planet-fixed axes, in km and km/s, and the matrix planet_from_body."""
    if orientation.coarse and not given.planet_frame:
        raise ValueError(
            f"entry.spice.planet_frame: {orientation.frame} is too coarse for navigation. Name the frame, "
            "such as ITRF93, and list its kernels"
        )
    for path in given.kernels:
        if not os.path.isfile(on_disk(path)):  # noqa: PTH113  (Path.is_file raises on a name that is too long)
            raise ValueError(
                f"entry.spice.kernels: there is no file '{path}'. Give a path from the folder of the file "
                "that names it"
            )
    asked = given.model_dump() | {
        "kernels": [str(on_disk(path).absolute()) for path in given.kernels],
        "tdb": tdb,
        "frame": given.planet_frame or orientation.frame,
        "centre": str(orientation.naif_id),
        "unless_given": {
            "DELTET/DELTA_AT": leapseconds_kernel(),
            f"BODY{orientation.naif_id}_PM": constants_kernel(orientation),
        },
    }
    question = json.dumps(asked).encode()
    command = [sys.executable, "-P", spice_process.__file__]
    try:
        ended = subprocess.run(command, input=question, capture_output=True, timeout=PATIENCE)
        answer = json.loads(ended.stdout)
    except (OSError, ValueError, subprocess.TimeoutExpired):
        answer = {"key": "kernels", "error": f"SPICE crashed on them, or took over {PATIENCE:g} s"}
    if "error" in answer:
        key = answer["key"]
        raise ValueError(f"entry.spice.{key}: {answer['error'][:600].rstrip('.')}. {CURES[key]}")
    return np.array(answer["state"]), np.array(answer["attitude"]) if "attitude" in answer else None
