"""Cables described by a datasheet: the user's own, and those that ship with the package."""

import csv
import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, lru_cache
from importlib.resources import files

import numpy as np

from .. import checks, sweep
from ..constants import C0
from ..engine.cable import LossFit, fit_loss
from ..errors import InputError
from ..units import DbPerMetre, Fraction, Hertz, MHz, Ohms

__all__ = ["CableTable", "cables"]

NEPER_DB = 20 / np.log(10)
# Assumed where no source gave a velocity factor.
_HARDLINE_VELOCITY, _DROP_VELOCITY = 0.87, 0.85


@dataclass(frozen=True, kw_only=True)
class CableTable:
    """A cable's datasheet: its impedance, its velocity factor, and its loss at 20 °C.

    `loss_db_per_m` has one value for each of the rising `frequencies`. One point is enough, and
    gives a loss that grows as √f.
    """

    z0: Ohms
    velocity_factor: Fraction
    frequencies: Sequence[Hertz]
    loss_db_per_m: Sequence[DbPerMetre]
    name: str = "cable"

    def __post_init__(self) -> None:
        checks.positive("z0", self.z0)
        speed = C0 * checks.number("velocity_factor", self.velocity_factor, above=0, most=1)
        f = sweep.hertz(checks.array("frequencies", self.frequencies, above=0))
        loss = np.atleast_1d(checks.array("loss_db_per_m", self.loss_db_per_m, above=0))
        if loss.shape != f.shape:
            raise InputError(
                f"The cable's table has {f.size} frequencies but {loss.size} losses. "
                "Give one loss for each frequency."
            )
        if (loss / NEPER_DB > 2 * np.pi * f / speed).any():
            raise InputError(
                "The cable's table loses more than 55 dB in a wavelength, which no cable does. "
                "Give frequencies in Hz and loss_db_per_m in dB for one metre."
            )
        object.__setattr__(self, "frequencies", tuple(f.tolist()))
        object.__setattr__(self, "loss_db_per_m", tuple(loss.tolist()))


def shipped_rows(name: str) -> list[dict[str, str]]:
    """The rows of one of the package's CSV files."""
    lines = (files("mwcircuit") / "data" / name).read_text(encoding="utf-8").splitlines()
    return list(csv.DictReader(line for line in lines if not line.startswith("#")))


@cache
def _shipped() -> dict[str, CableTable]:
    rows = shipped_rows("cables.csv")
    found = {}
    for name in dict.fromkeys(row["cable"] for row in rows):
        own = [row for row in rows if row["cable"] == name]
        assumed = _DROP_VELOCITY if name.startswith("RG") else _HARDLINE_VELOCITY
        found[name] = CableTable(
            z0=float(own[0]["z0_ohm"]),
            velocity_factor=float(own[0]["velocity_factor"] or assumed),
            frequencies=[float(row["f_mhz"]) * MHz for row in own],
            loss_db_per_m=[float(row["db_per_100m"]) / 100 for row in own],
            name=name,
        )
    return found


def cables() -> dict[str, CableTable]:
    """The cables that `coax` knows by name, each with its maker's table."""
    return dict(_shipped())


def find_cable(cable: str | CableTable) -> CableTable:
    """The table itself, or the one of that name. Case, spaces and hyphens do not matter."""
    if isinstance(cable, CableTable):
        return cable
    known = _shipped()
    typed = re.sub(r"[-\s]", "", str(cable)).upper()
    name = next((name for name in known if name.replace("-", "") == typed), None)
    return known[name or checks.one_of("cable", cable, known)]


@lru_cache(maxsize=256)
def fitted(table: CableTable) -> tuple[LossFit, float, float]:
    """The table's causal model, its worst relative error, and the frequency of that."""
    f, alpha = np.array(table.frequencies), np.array(table.loss_db_per_m) / NEPER_DB
    fit = fit_loss(f, alpha, table.z0, table.velocity_factor * C0)
    errors = np.abs(fit.attenuation(f) / alpha - 1)
    return fit, float(errors.max()), float(f[errors.argmax()])
