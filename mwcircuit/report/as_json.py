"""Results as JSON. JSON has no infinity, so an infinite figure is null."""

import json
from importlib.metadata import PackageNotFoundError, version
from typing import Any

import numpy as np

from ..analysis.limits import Check, Figure
from ..design.results import Result
from ..tables import Table


def package_version() -> str:
    """The installed version of mwcircuit."""
    try:
        return version("mwcircuit")
    except PackageNotFoundError:
        return "unknown"


def plain(values: Any) -> Any:
    """Numbers, or nested lists of them, as JSON can hold them."""
    if values is None or isinstance(values, str | int):
        return values
    array = np.asarray(values, dtype=float)
    return np.where(np.isfinite(array), array, None).tolist()  # type: ignore[call-overload]


def table_json(table: Table) -> list[dict[str, Any]]:
    """A table as a list of rows, each keyed by column."""
    keys = [column.key for column in table.columns]
    return [dict(zip(keys, map(plain, row), strict=True)) for row in table.rows]


def _figure(figure: Figure) -> dict[str, Any]:
    found = {"label": figure.label, "unit": figure.unit, "values": plain(figure.values)}
    return found | ({"members": list(figure.members)} if figure.members else {})


def _check(check: Check) -> dict[str, Any]:
    limit = check.limit
    return {
        "quantity": limit.quantity,
        "min": plain(limit.min),
        "max": plain(limit.max),
        "band_hz": plain(limit.edges),
        "worst": plain(check.value),
        "frequency_hz": check.frequency,
        "member": check.member,
        "margin": plain(check.margin),
        "passed": check.passed,
    }


def result_json(result: Result) -> str:
    """Everything that the terminal shows, and every figure over the whole sweep."""
    grids = [x.frequency for x in result.figures.values() if x.frequency is not None]
    figures = {key: _figure(figure) for key, figure in result.figures.items()}
    for key, figure in result.figures.items():
        if figure.frequency is not None and not np.array_equal(figure.frequency, grids[0]):
            figures[key]["frequency_hz"] = plain(figure.frequency)
    document = {
        "name": result.name,
        "system": result.system,
        "version": package_version(),
        "passed": result.passed,
        "limits": [_check(check) for check in result.checks],
        "warnings": list(result.warnings),
        "tables": {table.key: table_json(table) for table in result.tables},
        "frequency_hz": plain(grids[0]) if grids else [],
        "figures": figures,
    }
    return json.dumps(document, allow_nan=False)
