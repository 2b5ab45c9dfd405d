"""A user's own measurements of a pin pair."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from . import checks
from .errors import InputError
from .units import FloatArray


@dataclass(frozen=True, init=False, eq=False)
class PinTable:
    """The susceptance of one pair of pins against their depth in metres.

    `susceptance` is for the wave whose E field is parallel to the pins, normalised to the TE11
    wave admittance and positive when capacitive. `perpendicular` is for the other wave, and is
    zero where it was not measured.
    """

    depth: FloatArray
    susceptance: FloatArray
    perpendicular: FloatArray

    def __init__(
        self, depth: ArrayLike, susceptance: ArrayLike, perpendicular: ArrayLike | None = None
    ) -> None:
        depths = checks.array("depth", depth, least=0)
        across = np.zeros_like(depths) if perpendicular is None else perpendicular
        columns = {
            "depth": depths,
            "susceptance": checks.array("susceptance", susceptance),
            "perpendicular": checks.array("perpendicular", across),
        }
        if depths.ndim != 1 or depths.size < 2 or len({c.shape for c in columns.values()}) > 1:
            raise InputError("A pin table needs two or more depths, and one susceptance for each.")
        order = np.argsort(depths)
        repeated = depths[order][1:][np.diff(depths[order]) == 0]
        if repeated.size:
            raise InputError(f"The pin table lists the depth {repeated[0] * 1e3:g} mm twice.")
        for name, column in columns.items():
            object.__setattr__(self, name, column[order])
