"""Read one state from SPICE kernels. It is run as a script, with JSON on its standard input and output.

SPICE keeps one pool of kernels for a process, and trusts its files. Here the caller's pool is neither used
nor changed, and a damaged kernel can crash nothing else.
"""

import json
import os
import sys
from pathlib import Path
from typing import Any


def _read(asked: dict[str, Any]) -> dict[str, Any]:
    import spiceypy as spice

    doing = "kernels"
    try:
        for path in map(Path, asked["kernels"]):
            if spice.getfat(str(path))[1] == "MK" or path.suffix.lower() in (".tm", ".mk"):
                os.chdir(path.parent)  # its names count from there
            spice.furnsh(str(path))
        for variable, text in asked["unless_given"].items():
            if not spice.expool(variable):
                spice.lmpool(text.partition("\\begindata")[2].partition("\\begintext")[0].splitlines())
        doing = "target"
        state, _ = spice.spkezr(asked["target"], asked["tdb"], asked["frame"], "NONE", asked["centre"])
        if not asked["body_frame"]:
            return {"state": list(state)}
        doing = "body_frame"
        attitude = spice.pxform(asked["body_frame"], asked["frame"], asked["tdb"])
        return {"state": list(state), "attitude": attitude.tolist()}
    except spice.utils.exceptions.SpiceyError as error:
        return {"key": doing, "error": " ".join(f"{error.short} {error.long}".split())}


if __name__ == "__main__":
    print(json.dumps(_read(json.load(sys.stdin))))
