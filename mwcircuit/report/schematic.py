"""A chain as a row of symbols, each with what the design file says of it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from ..design.results import Result
from ..design.section import is_variable

# SVG paths on a field of 64 by 40, entered at (0, 20) and left at (64, 20).
_BOX = "M0 20H12M52 20H64M12 6H52V34H12Z"
_PIPE = "M0 20H6M58 20H64M6 7H58V33H6Z"
_CABLE = "M0 20H12M56 20H64M12 12H52A4 8 0 0 1 52 28H12A4 8 0 0 1 12 12A4 8 0 0 1 12 28"
_STEP = "M0 20H6M58 20H64M6 14H32V7H58V33H32V26H6Z"
_STEPS = "M0 20H6M58 20H64M6 7H20V12H44V16H58V24H44V28H20V33H6Z"
_RESISTOR = "l3-6 5 12 5-12 5 12 5-12 3 6"
_SYMBOLS = {
    "source": "M46 20H64M18 20A14 14 0 1 0 46 20A14 14 0 1 0 18 20M24 20q4-11 8 0t8 0",
    "load": f"M0 20H16{_RESISTOR}H50M50 10V30M54 14V26M58 18V22",
    "line": _CABLE,
    "rlgc_line": _CABLE,
    "coax": _CABLE,
    "coax_step": _STEP,
    "waveguide_step": _STEP,
    "quarter_wave_transformer": _STEPS,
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
    "probe": "M0 20H10M10 11H44V33H10ZM32 24V3H54V20H64",
    "horn": "M0 20H6M58 20H64M6 2L38 14H58V26H38L6 38Z",
    "tap": f"{_BOX}M12 20H52M32 20V40",
    "directional_coupler": f"{_BOX}M12 20H52M24 26H40V40",
    "splitter": f"{_BOX}M12 20H26L40 12H52M26 20L40 28H52",
    "connector": "M0 20H22M42 20H64M22 13H32V27H22ZM32 10H42V30H32Z",
    "balun": "M0 20H14V8H24c8 0 8 8 0 8c8 0 8 8 0 8c8 0 8 8 0 8M64 20H50V8H40c-8 0-8 8 0 8"
    "c-8 0-8 8 0 8c-8 0-8 8 0 8",
    "equalizer": f"{_BOX}M18 28L46 12",
    "stepped_transformer": _STEPS,
    "carrier": "M26 14H38V26H26ZM26 20H22M38 20H64M8 15H22V25H8ZM42 15H56V25H42ZM26 33l6-7 6 7Z",
    "dish": "M38 20H64M28 2Q48 20 28 38ZM28 2L14 20L28 38M11 17H17V23H11Z",
    "hop": "M0 20H8M56 20H64M15 9Q1 20 15 31ZM49 9Q63 20 49 31ZM20 23L34 15L30 25L44 17",
    "receiver": "M0 20H18M18 20A14 14 0 1 0 46 20A14 14 0 1 0 18 20M22 10L42 30M22 30L42 10",
    "head_end": f"{_BOX}M18 13H46M18 20H46M18 27H46",
    "set_top_box": "M0 20H12M12 6H52V31H12ZM32 31V36M24 36H40",
    "touchstone": f"{_BOX}M37 14c-12-5-13 5-5 6s7 11-5 6",
}
# The tables of each kind of system that stand before its parts, and after them.
_ENDS = {
    "chain": (["source"], ["load"]),
    "station": (["carrier", "dish"], ["receiver"]),
    "link": (["hop", "head_end"], ["set_top_box"]),
}
_ONLY = {"hop": ("station", "frequency", "transmit_power", "transmit_antenna", "receive_antenna")}
_WORDS = {"eirp": "EIRP", "f_over_d": "f/D", "min_carrier_to_noise": "required C/N", "vswr": "VSWR"}
_WORDS |= {"z0": "Z0", "z_in": "from", "z_out": "to"}
_SUFFIXES = {"db": " dB", "dbm": " dBm", "dbw": " dBW", "dbmv": " dBmV", "dbi": " dBi", "deg": "°"}
_LISTED = 7  # a longer list is only counted


@dataclass(frozen=True)
class Block:
    """One symbol. What is not a part, such as a source or a dish, has no `number`."""

    number: int | None
    name: str
    kind: str
    symbol: str
    settings: list[tuple[str, str]]


def blocks(result: Result) -> list[Block]:
    """The parts in order, between what feeds them and what they feed."""
    if result.system not in _ENDS:
        return []
    before, after = (_tables(result.design.document, keys) for keys in _ENDS[result.system])
    parts = [_block(n, x.name, x.kind, x.typed) for n, x in enumerate(result.parts, 1)]
    return [*before, *parts, *after]


def _tables(document: Mapping[str, Any], keys: Sequence[str]) -> list[Block]:
    found = []
    for key in keys:
        given = document.get(key, [])
        for table in given if isinstance(given, list) else [given]:
            name = table.get("name", key.replace("_", " ").replace("set top", "set-top"))
            found.append(_block(None, name, key, table))
    return found


def _block(number: int | None, name: str, kind: str, typed: Mapping[str, Any]) -> Block:
    """A table inside the part's is left to the inputs at the foot of the page."""
    keys = [key for key in typed if key not in ("name", "part") and key in _ONLY.get(kind, typed)]
    settings = [_setting(key, text) for key in keys if (text := _brief(typed[key]))]
    return Block(number, name, kind.replace("_", " "), _SYMBOLS.get(kind, _BOX), settings)


def _setting(key: str, text: str) -> tuple[str, str]:
    """A key as words. The unit at its end goes with the value."""
    stem, _, last = key.rpartition("_")
    if last in _SUFFIXES:
        key, text = stem, text + _SUFFIXES[last] * text[-1].isdigit()
    return _WORDS.get(key, key.replace("_", " ")), text


def _brief(value: Any) -> str:
    if is_variable(value):
        spread = f" ± {value['tolerance']}" if "tolerance" in value else ""
        return _brief(value["value"]) + spread
    if isinstance(value, Mapping):
        if isinstance(value.get("z"), list):
            return f"{len(value['z'])} points"
        return str(value.get("file") or value.get("kind") or value.get("diameter") or "")
    if isinstance(value, list):
        return _listed([_brief(item) or "table" for item in value])
    if isinstance(value, bool):
        return str(value).lower()
    return "table" if "\n" in str(value) else str(value)


def _listed(items: Sequence[str]) -> str:
    """Items that share a unit give it once."""
    if not 0 < len(items) <= _LISTED:
        return f"{len(items)} values"
    unit = " " + items[-1].rpartition(" ")[2]
    if all(item.endswith(unit) and "±" not in item for item in items):
        return ", ".join(item.removesuffix(unit) for item in items) + unit
    return ", ".join(items)
