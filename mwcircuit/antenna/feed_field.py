"""The complex far field behind a `FeedPattern`, in radians, for the integrals over it."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias

import numpy as np

from .. import checks
from ..errors import InputError
from ..units import ComplexArray, FloatArray, format_hertz
from . import lobes

Fields: TypeAlias = tuple[ComplexArray, ComplexArray]

_PLANES = {"E": (1, 0), "H": (0, 1), "co": (0.5, 0.5), "cross": (0.5, -0.5)}


@dataclass(frozen=True, eq=False)
class FeedField:
    """A feed's E- and H-plane fields, e and h."""

    frequency: FloatArray
    # e and h in any scale, at radians of shape (1 or frequencies, n), which never pass `extent`.
    source: Callable[[FloatArray], Fields]
    extent: float
    points: int  # enough Gauss nodes to follow the pattern from the axis to its extent

    @cached_property
    def _scale(self) -> FloatArray:
        theta, weight = lobes.gauss((0, self.extent), self.points)
        e, h = self.source(theta[None])
        # Far below cutoff a horn's field is too small to square.
        peak = np.maximum(np.abs(e), np.abs(h)).max(axis=1, keepdims=True)
        if not peak.all():
            where = format_hertz(self.frequency[int(np.argmin(peak))])
            raise InputError(f"The feed radiates nothing at {where}. Start the sweep above cutoff.")
        power = (np.abs(e / peak) ** 2 + np.abs(h / peak) ** 2) @ (weight * np.sin(theta)) / 4
        return np.broadcast_to(1 / (peak * np.sqrt(power)[:, None]), (self.frequency.size, 1))

    def fields(self, theta: FloatArray) -> Fields:
        """e and h, scaled so that their squares are directivities."""
        e, h = self.source(np.minimum(theta, self.extent))
        scale = self._scale * (theta <= self.extent)
        return e * scale, h * scale

    def cut(self, theta: FloatArray, plane: str) -> ComplexArray:
        """The field in one plane."""
        of_e, of_h = _PLANES[checks.one_of("plane", plane, _PLANES)]
        e, h = self.fields(theta)
        return of_e * e + of_h * h
