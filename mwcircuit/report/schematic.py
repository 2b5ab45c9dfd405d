"""A chain as a row of symbols, each with what the design file says of it."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from ..design.results import Result
from ..design.section import is_variable

# SVG paths on a field of 64 by 40, entered at (0, 20) and left at (64, 20).
_BOX = "M0 20H12M52 20H64M12 6H52V34H12Z"
_PIPE = "M0 20H6M58 20H64M6 7H58V33H6Z"
_CABLE = "M0 20H12M56 20H64M12 12H52A4 8 0 0 1 52 28H12A4 8 0 0 1 12 12A4 8 0 0 1 12 28"
_STEP = "M0 20H6M58 20H64M6 14H32V7H58V33H32V26H6Z"
_RESISTOR = "l3-6 5 12 5-12 5 12 5-12 3 6"
_SYMBOLS = {
    "source": "M46 20H64M18 20A14 14 0 1 0 46 20A14 14 0 1 0 18 20M24 20q4-11 8 0t8 0",
    "load": f"M0 20H16{_RESISTOR}H50M50 10V30M54 14V26M58 18V22",
    "line": _CABLE,
    "rlgc_line": _CABLE,
    "coax": _CABLE,
    "coax_step": _STEP,
    "waveguide_step": _STEP,
    "quarter_wave_transformer": "M0 20H6M58 20H64M6 7H20V12H44V16H58V24H44V28H20V33H6Z",
    "tapered_line": "M0 20H8M56 20H64M8 7L56 15V25L8 33Z",
    "stub": "M0 20H64M32 20V25M27 25H37V39H27Z",
    "series": "M0 20H18M46 20H64M18 14H46V26H18Z",
    "shunt": "M0 20H64M32 20V24M28 24H36V35H28ZM32 35V39M26 39H38",
    "attenuator": f"{_BOX}M19 20{_RESISTOR}",
    "amplifier": "M0 20H16M50 20H64M16 4L50 20L16 36Z",
    "uniform_waveguide": _PIPE,
    "circular_waveguide": _PIPE,
    "highpass_filter": "M0 20H6M58 20H64M6 7Q12 14 32 14T58 7V33Q52 26 32 26T6 33Z",
    "pin_polarizer": f"{_PIPE}M20 7v7M32 7v9M44 7v7M20 33v-7M32 33v-9M44 33v-7",
    "probe": "M0 20H6M6 7H44V33H6ZM32 22V2H54V20H64",
    "horn": "M58 20H64M6 2L38 14H58V26H38L6 38Z",
    "touchstone": f"{_BOX}M37 14c-12-5-13 5-5 6s7 11-5 6",
}
_LISTED = 7  # a longer list is only counted


@dataclass(frozen=True)
class Block:
    """One symbol. A source or a load that is not a part has no `number`."""

    number: int | None
    name: str
    kind: str
    symbol: str
    settings: list[tuple[str, str]]


def blocks(result: Result) -> list[Block]:
    """The source if there is one, the parts in order, and the load."""
    found = [
        _block(number, part.name, part.kind, part.typed)
        for number, part in enumerate(result.parts, 1)
    ]
    document = result.design.document if result.system == "chain" else {}
    if "source" in document:
        found.insert(0, _block(None, "source", "source", document["source"]))
    if "load" in document:
        found.append(_block(None, "load", "load", document["load"]))
    return found


def _block(number: int | None, name: str, kind: str, typed: Mapping[str, Any]) -> Block:
    settings = [(key, _brief(value)) for key, value in typed.items()]
    return Block(number, name, kind, _SYMBOLS.get(kind, _BOX), settings)


def _brief(value: Any) -> str:
    if is_variable(value):
        spread = f" ± {value['tolerance']}" if "tolerance" in value else ""
        return _brief(value["value"]) + spread
    if isinstance(value, Mapping):
        if isinstance(value.get("z"), list):
            return f"{len(value['z'])} points"
        return str(value.get("file") or value.get("kind") or "table")
    if isinstance(value, list):
        return ", ".join(map(_brief, value)) if len(value) <= _LISTED else f"{len(value)} values"
    if isinstance(value, bool):
        return str(value).lower()
    return "table" if "\n" in str(value) else str(value)
