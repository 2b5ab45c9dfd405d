"""Whether S-parameters could belong to a passive, reciprocal part."""

from dataclasses import dataclass

import numpy as np
import skrf as rf

from .. import checks
from ..tables import Column, Table, Tabular
from ..units import db, format_hertz
from .stages import stage

__all__ = ["Sanity", "sanity_check"]

_CALIBRATION = 0.02  # an ordinary calibration leaves errors in S of up to about this


@dataclass(frozen=True, repr=False)
class Sanity(Tabular):
    """The worst departures from passivity and reciprocity, and their frequencies in Hz.

    `largest_gain` is the largest singular value of S: the amplitude gain under the drive, at any
    of the ports together, that gives most. `largest_asymmetry` is the largest |Sij - Sji|.
    """

    largest_gain: float
    gain_frequency: float
    largest_asymmetry: float
    asymmetry_frequency: float
    tolerance: float

    @property
    def passive(self) -> bool:
        """Whether no drive gives out more power than it puts in."""
        return self.largest_gain <= 1 + self.tolerance

    @property
    def reciprocal(self) -> bool:
        """Whether every path is the same in both directions."""
        return self.largest_asymmetry <= self.tolerance

    def table(self) -> Table:
        def verdict(holds: bool, excess: float) -> str:
            slight = ", slightly" if excess < _CALIBRATION else ""
            return "yes" if holds else f"no{slight}"

        rows = [
            (
                "Passive",
                verdict(self.passive, self.largest_gain - 1),
                f"largest gain {2 * db(self.largest_gain):+.3f} dB",
                format_hertz(self.gain_frequency),
            ),
            (
                "Reciprocal",
                verdict(self.reciprocal, self.largest_asymmetry),
                f"largest |Sij - Sji| {self.largest_asymmetry:.2g}",
                format_hertz(self.asymmetry_frequency),
            ),
        ]
        columns = [Column(name.lower(), name) for name in ("Check", "Holds", "Worst", "At")]
        return Table("sanity", "Passivity and reciprocity", columns, rows)


def sanity_check(network: rf.Network, *, tolerance: float = 1e-3) -> Sanity:
    """Check passivity and reciprocity at every frequency, to within `tolerance` in S.

    Both laws take their usual form only against real references, so complex ones are first
    renormalised to their magnitudes.
    """
    allowed = checks.non_negative("tolerance", tolerance)
    s = stage(network).s
    gain = np.linalg.svd(s, compute_uv=False)[:, 0]
    asymmetry = np.abs(s - s.swapaxes(1, 2)).max(axis=(1, 2))
    return Sanity(
        largest_gain=float(gain.max()),
        gain_frequency=float(network.f[gain.argmax()]),
        largest_asymmetry=float(asymmetry.max()),
        asymmetry_frequency=float(network.f[asymmetry.argmax()]),
        tolerance=allowed,
    )
