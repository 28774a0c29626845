"""What the CF conventions (sections 2.5.1 and 8.1) say of a netCDF variable's stored values."""

from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from scenarios.common.errors import InputError

if TYPE_CHECKING:
    import xarray as xr

UNWRITTEN = 9.969209968386869e36  # netCDF's own fill, in a float that was never written
PACKING = ("scale_factor", "add_offset", "_FillValue", "missing_value", "_Unsigned")


def _valid_range(variable: "xr.Variable") -> tuple[float, float]:
    """In unpacked values. The bounds are packed as the values are, unless they are floats for integers."""
    attrs, packing = variable.attrs, variable.encoding
    stored = np.dtype(packing.get("dtype", variable.dtype))
    scale, offset = (
        float(np.ravel(packing.get(key, own))[0]) for key, own in zip(PACKING, (1.0, 0.0), strict=False)
    )
    stated = (
        np.ravel(attrs["valid_range"])
        if "valid_range" in attrs
        else (attrs.get("valid_min"), attrs.get("valid_max"))
    )
    bounds = []
    for side, own in zip((-1.0, 1.0), stated, strict=True):
        bound = np.asarray(side * np.inf if own is None else own).reshape(())
        value, slack = float(bound), 0.0
        if own is None or bound.dtype.kind != "f" or stored.kind == "f":
            unsigned = own is not None and value < 0.0 and str(packing.get("_Unsigned")).lower() == "true"
            value, side = (value + unsigned * 256.0**stored.itemsize) * scale + offset, side * np.sign(scale)
            slack = 0.5 * abs(scale) * (stored.kind in "iu")
        single = np.float32 in (variable.dtype, bound.dtype)
        bounds.append((side, value + side * (slack + (2e-7 if single else 1e-15) * abs(value))))
    (_, low), (_, high) = sorted(bounds)
    if not low <= high:
        raise ValueError("its valid range is empty")
    return low, high


def valid_values(variable: "xr.Variable", place: str) -> NDArray[Any]:
    """Unpacked, with NaN for each fill and, unlike in xarray, each value outside the valid range."""
    import xarray as xr

    if variable.dtype.kind not in "fiu":
        return variable.values
    try:
        if variable.attrs.keys() & PACKING:
            alone = xr.Dataset({"values": variable})
            variable = xr.decode_cf(alone, decode_times=False, decode_timedelta=False).variables["values"]
        values = variable.values
        with np.errstate(invalid="ignore", over="ignore"):
            invalid = values == UNWRITTEN
            if variable.attrs.keys() & {"valid_range", "valid_min", "valid_max"}:
                low, high = _valid_range(variable)
                invalid |= (values < np.float64(low)) | (values > np.float64(high))
    except (ValueError, TypeError, IndexError) as error:
        raise InputError(
            f"{place}: its scale, fill or valid range cannot be applied ({error!s:.80}). Correct it."
        ) from None
    return np.where(invalid, np.nan, values) if invalid.any() else values
