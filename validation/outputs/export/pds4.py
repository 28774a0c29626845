"""The trajectory and the profile as PDS4 products: a table of fixed width each, and its label."""

import hashlib
import re
from dataclasses import dataclass
from xml.etree import ElementTree

import numpy as np
import xarray as xr

import recon
from scenarios import InputError
from validation.outputs.export.source import Source
from validation.outputs.export.tables import Column, columns_of

NAMESPACE = "http://pds.nasa.gov/pds4/pds/v1"
MODEL, SCHEMA = "1.26.0.0", "https://pds.nasa.gov/pds4/pds/v1/PDS4_PDS_1Q00"
COLLECTION = "urn:nasa:pds:unassigned:data_derived"
MISSING = -1e99
PROLOGUE = (
    '<?xml version="1.0" encoding="UTF-8"?>\n'
    f'<?xml-model href="{SCHEMA}.sch" schematypens="http://purl.oclc.org/dsdl/schematron"?>\n'
)
UNITS = {"degree": "deg", "h": "hr"}
CONVENTIONS = (
    "Every sigma is one standard deviation. Latitude is planetocentric, and longitude is east. Altitude is "
    "above a radius of {radius} km."
)

Element = ElementTree.Element


def _node(tag: str, *content: Element | str | int | None, **attributes: str) -> Element:
    """Of text, or of other elements. Those that are None are left out."""
    element = Element(tag, attributes)
    for part in content:
        if isinstance(part, Element):
            element.append(part)
        elif part is not None:
            element.text = "".join(own if own.isprintable() or own == "\n" else " " for own in str(part))
    return element


def _leaves(**texts: str | int | None) -> list[Element]:
    return [_node(tag, text) for tag, text in texts.items() if text is not None]


@dataclass(frozen=True)
class Field:
    column: Column
    cells: list[str]
    data_type: str
    has_gaps: bool = False

    @property
    def width(self) -> int:
        return max(1, *map(len, self.cells))


def _field(column: Column) -> Field:
    values = column.values
    if values.dtype.kind == "f":
        known = np.isfinite(values)
        cells = [f"{own:.12E}" for own in np.where(known, values.astype(float), MISSING).tolist()]
        return Field(column, cells, "ASCII_Real", not known.all())
    if values.dtype.kind in "iub":
        return Field(column, [str(int(own)) for own in values], "ASCII_Integer")
    if column.name == "utc":
        return Field(column, [f"{own}Z" for own in values], "ASCII_Date_Time_YMD_UTC")
    return Field(column, [re.sub(r"[^ -~]", "?", str(own)) for own in values], "ASCII_String")


def _described(field: Field, number: int, location: int) -> Element:
    column = field.column
    unit = UNITS.get(column.units) or re.sub(r"(?<=[A-Za-z])(?=\d)", "**", column.units)
    return _node(
        "Field_Character",
        *_leaves(name=column.name, field_number=number),
        _node("field_location", location, unit="byte"),
        _node("data_type", field.data_type),
        _node("field_length", field.width, unit="byte"),
        *_leaves(unit=unit or None, description=column.description),
        _node("Special_Constants", _node("missing_constant", f"{MISSING:.12E}")) if field.has_gaps else None,
    )


def _table(name: str, columns: list[Column]) -> tuple[bytes, Element]:
    """The table's bytes, and the part of its label that describes them."""
    fields = [_field(column) for column in columns]
    widths = [field.width for field in fields]
    rows = [" ".join(map(str.rjust, row, widths)) for row in zip(*(own.cells for own in fields), strict=True)]
    content = "".join(f"{row}\r\n" for row in rows).encode("ascii")
    starts = np.cumsum([1, *(width + 1 for width in widths)]).tolist()
    file = _node(
        "File",
        _node("file_name", f"{name}.tab"),
        _node("file_size", len(content), unit="byte"),
        *_leaves(records=len(rows), md5_checksum=hashlib.md5(content, usedforsecurity=False).hexdigest()),
    )
    record = _node(
        "Record_Character",
        *_leaves(fields=len(fields), groups=0),
        _node("record_length", len(rows[0]) + 2, unit="byte"),
        *(_described(field, n + 1, starts[n]) for n, field in enumerate(fields)),
    )
    table = _node(
        "Table_Character",
        _node("name", name),
        _node("offset", 0, unit="byte"),
        *_leaves(records=len(rows), record_delimiter="Carriage-Return Line-Feed"),
        record,
    )
    return content, _node("File_Area_Observational", file, table)


def _time_coordinates(estimate: xr.Dataset) -> Element:
    """An estimate with no epoch has its dates marked as unknown."""
    tags = "start_date_time", "stop_date_time"
    if "utc" not in estimate:
        unknown = {"xsi:nil": "true", "nilReason": "unknown"}
        return _node("Time_Coordinates", *(_node(tag, **unknown) for tag in tags))
    times = [_node(tag, f"{utc}Z") for tag, utc in zip(tags, estimate.utc.values[[0, -1]], strict=True)]
    if "solar_longitude" in estimate:
        times.append(_node("solar_longitude", f"{estimate.solar_longitude.values[0]:.3f}", unit="deg"))
    return _node("Time_Coordinates", *times)


def _observation(source: Source, authority: str) -> Element:
    orientation, name = source.orientation("the target of a PDS4 label"), source.name
    about = [*source.about(), CONVENTIONS.format(radius=source.scenario.site.radius_km)]
    reference = _leaves(
        lid_reference=f"{authority}:context:investigation:other_investigation.{name}",
        reference_type="data_to_investigation",
    )
    is_moon = 100 < orientation.naif_id < 1000 and orientation.naif_id % 100 != 99
    return _node(
        "Observation_Area",
        _node("comment", "\n".join(about)),
        _time_coordinates(source.estimate),
        _node("Primary_Result_Summary", *_leaves(purpose="Science", processing_level="Derived")),
        _node(
            "Investigation_Area",
            *_leaves(name=name, type="Other Investigation"),
            _node("Internal_Reference", *reference),
        ),
        _node("Observing_System", _node("Observing_System_Component", *_leaves(name=name, type="Host"))),
        _node(
            "Target_Identification",
            *_leaves(name=orientation.name, type="Satellite" if is_moon else "Planet"),
        ),
    )


def _profile(source: Source) -> xr.Dataset:
    profile = recon.altitude_profile(source.estimate, source.scenario.reconstruction.profile_step_m)
    if "local_solar_time" in (estimate := source.estimate):
        hours = np.interp(profile.time, estimate.time, np.unwrap(estimate.local_solar_time, period=24.0))
        profile["local_solar_time"] = "altitude", hours % 24.0, estimate.local_solar_time.attrs
    return profile


def pds4_files(source: Source, collection: str) -> dict[str, bytes]:
    if not re.fullmatch(r"urn(:[a-z0-9._-]{1,50}){4}", collection):
        raise InputError(
            f"--collection: {collection!r:.80} is no collection's logical identifier. Give one in lower "
            "case, as in urn:nasa:pds:BUNDLE:COLLECTION."
        )
    files = {}
    tables = {"trajectory": (source.estimate, "time"), "profile": (_profile(source), "altitude")}
    for name, (dataset, along) in tables.items():
        if not dataset.sizes[along]:  # a hop that spans no step of the profile's grid
            continue
        files[f"{name}.tab"], area = _table(name, columns_of(dataset, along))
        identity = _leaves(
            logical_identifier=f"{collection}:{source.name}_{name}",
            version_id="1.0",
            title=f"{'Synthetic' if source.synthetic else 'Reconstructed'} {name} of {source.name}",
            information_model_version=MODEL,
            product_class="Product_Observational",
        )
        namespaces = {
            "xmlns": NAMESPACE,
            "xmlns:xsi": "http://www.w3.org/2001/XMLSchema-instance",
            "xsi:schemaLocation": f"{NAMESPACE} {SCHEMA}.xsd",
        }
        parts = (
            _node("Identification_Area", *identity),
            _observation(source, collection.rsplit(":", 2)[0]),
            area,
        )
        ElementTree.indent(label := _node("Product_Observational", *parts, **namespaces))
        files[f"{name}.xml"] = f"{PROLOGUE}{ElementTree.tostring(label, 'unicode')}\n".encode()
    return files
