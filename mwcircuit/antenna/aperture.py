"""The fields in a horn's mouth, as mode amplitudes, and the far field that they radiate.

A wave polarized along x gives the far field (e(θ) cosφ θ̂ - h(θ) sinφ φ̂) exp(-jkr)/r, where r is
measured from the centre of the mouth. With the modes' spectra A and B at u = ka sinθ:

    in a flange    e = (jka/2π) Σ V A                  h = (jka/2π) Σ V B cosθ
    without one    e = (jka/4π) Σ (V + η0 I cosθ) A    h = (jka/4π) Σ (V cosθ + η0 I) B

The first is exact. The second takes the mouth as a Huygens source and ignores the currents on the
outside of the horn.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.polynomial import chebyshev
from numpy.typing import ArrayLike

from .. import checks, sweep
from ..constants import ETA0
from ..engine import guide
from ..engine.aperture import spectra
from ..errors import InputError
from ..sweep import points_of
from ..units import ComplexArray, FloatArray, format_hertz

__all__ = ["Aperture"]


@dataclass(frozen=True, eq=False, repr=False)
class Aperture:
    """The transverse fields in a round mouth of `radius` metres: E = Σ V e and H = Σ I ẑ × e.

    Each of the `modes` e has ∫|e|² dS = 1 and points along +x on the axis. `voltage` and `current`
    are peak values, of shape (frequencies, modes).
    """

    frequency: FloatArray
    radius: float
    modes: tuple[guide.Mode, ...]
    voltage: ComplexArray
    current: ComplexArray

    def __post_init__(self) -> None:
        f = checks.array("frequency", sweep.hertz(self.frequency), above=0)
        object.__setattr__(self, "frequency", f)
        object.__setattr__(self, "radius", checks.positive("radius", self.radius))
        modes = tuple(x if isinstance(x, guide.Mode) else guide.mode(x) for x in self.modes)
        object.__setattr__(self, "modes", modes)
        for name in ("voltage", "current"):
            values = np.asarray(getattr(self, name))
            if values.shape != (f.size, len(modes)) or values.dtype.kind not in "iufc":
                raise InputError(
                    f"{name} must be numbers of shape (frequencies, modes) = "
                    f"{(f.size, len(modes))}, not {values.shape}."
                )
            if not np.isfinite(values).all():
                raise InputError(f"{name} must be finite, but holds NaN or infinity.")
            object.__setattr__(self, name, values.astype(complex, copy=False))

    def __repr__(self) -> str:
        band = " to ".join(dict.fromkeys(map(format_hertz, self.frequency[[0, -1]])))
        return f"Aperture(radius {self.radius * 1e3:.5g} mm, {len(self.modes)} modes, {band})"

    @property
    def power(self) -> FloatArray:
        """The power in W that leaves the mouth, Re(V · I*)/2."""
        return (self.voltage * self.current.conj()).real.sum(axis=1) / 2

    @property
    def ka(self) -> FloatArray:
        """The mouth's circumference in wavelengths."""
        return guide.wavenumber(self.frequency) * self.radius

    def at(self, frequency: sweep.Sweep) -> "Aperture":
        """The fields at some of the points of the sweep."""
        kept = points_of(self.frequency, sweep.hertz(frequency), "The aperture")
        fields = self.voltage[kept], self.current[kept]
        return Aperture(self.frequency[kept], self.radius, self.modes, *fields)

    def far_field(
        self, angle_deg: ArrayLike, *, flange: bool = True
    ) -> tuple[ComplexArray, ComplexArray]:
        """Peak field times distance, in V, in the E and H planes, up to 90° from the axis.

        Each has shape (frequencies, *angles).
        """
        theta = np.radians(checks.array("angle_deg", angle_deg, least=-90, most=90))
        e, h = radiated(self, np.abs(theta).reshape(1, -1), flange)
        return e.reshape(len(e), *theta.shape), h.reshape(len(h), *theta.shape)

    @cached_property
    def _series(self) -> ComplexArray:
        """Σ V A, Σ V B, Σ η0 I A and Σ η0 I B as Chebyshev series, shaped (4, frequencies, terms).

        The spectra are even, entire functions of u, so a short series in u² holds them to rounding
        error, and a pattern costs the same however many modes there are.
        """
        top = self.ka[-1]
        terms = int(0.6 * top) + 14
        x = chebyshev.chebpts1(terms)
        fit = np.linalg.inv(chebyshev.chebvander(x, terms - 1))
        a, b = (fit @ part for part in spectra(self.modes, top * np.sqrt((x + 1) / 2)))
        return np.array([c @ s.T for c in (self.voltage, ETA0 * self.current) for s in (a, b)])


def radiated(
    aperture: Aperture, theta: FloatArray, flange: bool
) -> tuple[ComplexArray, ComplexArray]:
    """The far field at radians `theta`, which has one row, or one for each frequency."""
    ka, cos = aperture.ka[:, None], np.cos(theta)
    series = aperture._series[: 2 if flange else 4]
    x = 2 * (ka / ka[-1] * np.sin(theta)) ** 2 - 1
    basis = chebyshev.chebvander(x, series.shape[2] - 1)
    pairs = np.ascontiguousarray(series.transpose(1, 2, 0)).view(float)
    sums = np.moveaxis((basis @ pairs).view(complex), 2, 0) * (1j * ka / (2 * np.pi))
    if flange:
        return sums[0], sums[1] * cos
    return (sums[0] + sums[2] * cos) / 2, (sums[1] * cos + sums[3]) / 2
