"""The gates' results, as a table to print and as JUnit XML."""

import math
from collections.abc import Sequence
from itertools import groupby
from xml.etree import ElementTree

from scenarios.datasets.files import package_version
from validation.common.words import MISSING, SHOWN_UNITS, Table, number
from validation.gates.judging import Result


def _allowed(result: Result) -> str:
    if math.isnan(result.high):
        return MISSING
    if result.low in (0.0, -result.high):
        return f"{'±' if result.low else 'up to '}{result.high:.4g}"
    return f"{result.low:.4g} to {result.high:.4g}"


def _measured(result: Result) -> str:
    return str(result.measured) if isinstance(result.measured, int) else number(result.measured, 4)


def sentence(result: Result) -> str:
    unit = SHOWN_UNITS.get(result.unit, result.unit)
    return " ".join(
        f"measured {_measured(result)} {unit}; allowed {_allowed(result)}. {result.note}".split()
    ).replace(" ;", ";")


def case_tables(results: Sequence[Result]) -> list[Table]:
    """The count of failed runs is listed only if there are any."""
    tables = []
    for case, own in groupby(results, lambda result: result.case):
        rows = [
            [
                "ok" if row.passed else "MISS",
                row.method,
                row.limit,
                _measured(row),
                _allowed(row),
                SHOWN_UNITS.get(row.unit, row.unit),
            ]
            for row in own
            if row.limit != "failed runs" or not row.passed
        ]
        tables.append(Table(case, ["", "Method", "Limit", "Measured", "Allowed", "Unit"], rows, 3))
    return tables


def _counts(results: Sequence[Result]) -> dict[str, str]:
    return {
        "tests": str(len(results)),
        "failures": str(sum(not row.passed for row in results)),
        "errors": "0",
    }


def junit_xml(results: Sequence[Result], seed: int) -> str:
    root = ElementTree.Element("testsuites", {"name": "edlrecon check"} | _counts(results))
    for case, grouped in groupby(results, lambda result: result.case):
        suite = ElementTree.SubElement(root, "testsuite", {"name": case} | _counts(own := list(grouped)))
        properties = ElementTree.SubElement(suite, "properties")
        for name, value in (("edlrecon_version", package_version()), ("seed", str(seed))):
            ElementTree.SubElement(properties, "property", name=name, value=value)
        for row in own:
            test = ElementTree.SubElement(suite, "testcase", classname=f"{case}.{row.method}", name=row.limit)
            text = "".join(letter if letter.isprintable() else "?" for letter in sentence(row))
            if not row.passed:
                ElementTree.SubElement(test, "failure", message=text)
            ElementTree.SubElement(test, "system-out").text = text
    ElementTree.indent(root)
    return f'<?xml version="1.0" encoding="utf-8"?>\n{ElementTree.tostring(root, "unicode")}\n'
