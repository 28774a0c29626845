"""What the CF conventions ask of a stored file, beyond the units and names that its variables have."""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import xarray as xr

CONVENTIONS = "CF-1.11"


def cf_attributes(content: str, version: str, synthetic: bool) -> dict[str, str]:
    """The history has no date, so that the same result gives the same bytes."""
    return {
        "Conventions": CONVENTIONS,
        "title": f"edlrecon {content}" + ", from synthetic data" * synthetic,
        "history": f"Written by edlrecon {version}",
    }


def for_storage(dataset: "xr.Dataset", version: str) -> tuple["xr.Dataset", dict[Any, dict[str, Any]]]:
    """The dataset with CF's attributes, and each variable's encoding.

    A coordinate variable has no fill value, and must be numeric. So the labels along a dimension are stored
    as characters (CF 6.1), which netCDF's readers join again.
    """
    attrs = dataset.attrs
    own = cf_attributes(str(attrs.get("content", "dataset")), version, bool(attrs.get("synthetic")))
    stored = dataset.copy().assign_attrs(own)
    encoding: dict[Any, dict[str, Any]] = {}
    for name, variable in stored.variables.items():
        variable.attrs = {"long_name": str(name).replace("_", " ")} | variable.attrs
        encoding[name] = (
            {"fletcher32": True} if variable.dtype.kind == "f" and variable.ndim and variable.size else {}
        )
        if name in stored.dims:
            encoding[name] |= {"dtype": "S1"} if variable.dtype.kind in "UO" else {"_FillValue": None}
    return stored, encoding


def with_text_labels(dataset: "xr.Dataset") -> "xr.Dataset":
    """xarray reads labels that were stored as characters as objects."""
    labels = {
        name: own.to_base_variable().astype(str)
        for name, own in dataset.variables.items()
        if name in dataset.dims and "char_dim_name" in own.encoding and "_Encoding" in own.encoding
    }
    return dataset.assign_coords(labels)
