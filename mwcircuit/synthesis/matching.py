"""Matching a complex load to a line at one frequency: by a quarter wave, stubs or an L section.

Each function returns every solution. A solution's Network is the two-port between the line and the
load, referenced to z0, so ``vswr(match.network(band), load=load)`` is the result. The methods are
those of Pozar, Microwave Engineering, chapter 5.
"""

import cmath
import math
from dataclasses import dataclass
from typing import Literal

import skrf as rf

from .. import checks, sweep
from ..analysis.cascade import cascade
from ..components import lines, lumped
from ..constants import C0
from ..errors import InputError
from ..tables import Cell, Table, Tabular, summary
from ..units import ComplexOhms, Fraction, Hertz, Ohms, format_hertz

__all__ = [
    "DoubleStubMatch",
    "LSection",
    "QuarterWaveMatch",
    "StubMatch",
    "design_double_stub_match",
    "design_l_section",
    "design_quarter_wave_match",
    "design_stub_match",
]

End = Literal["open", "short"]
Connection = Literal["shunt", "series"]

_TINY = 1e-12


@dataclass(frozen=True, repr=False)
class _Match(Tabular):
    load: complex
    z0: float
    f0: float

    def _table(self, name: str, *rows: tuple[str, Cell, str]) -> Table:
        load = f"{self.load.real:g} {'-+'[self.load.imag >= 0]} j{abs(self.load.imag):g}"
        title = f"{name}, {load} to {self.z0:g} Ω at {format_hertz(self.f0)}"
        return summary("match", title, *rows)


@dataclass(frozen=True, repr=False)
class _LineMatch(_Match):
    velocity_factor: float
    distance: float

    @property
    def wavelength(self) -> float:
        """The wavelength in the line at `f0`."""
        return C0 * self.velocity_factor / self.f0

    def _line(self, frequency: sweep.Sweep, length: float) -> rf.Network:
        speed = self.velocity_factor
        return lines.line(frequency, z0=self.z0, length=length, velocity_factor=speed)

    def _row(self, name: str, length: float) -> tuple[str, Cell, str]:
        return f"{name}, {length / self.wavelength:.4f} λ", length * 1e3, "mm"


@dataclass(frozen=True, repr=False)
class QuarterWaveMatch(_LineMatch):
    """A quarter wave of line of this `impedance`, which ends `distance` from the load."""

    impedance: float

    @property
    def length(self) -> float:
        return self.wavelength / 4

    def network(self, frequency: sweep.Sweep) -> rf.Network:
        """The two-port from the source's line to the load."""
        section = lines.quarter_wave_transformer(
            frequency, z_in=self.z0, z_out=self.z0, f0=self.f0, z0=self.impedance
        )
        return cascade(section, self._line(frequency, self.distance))

    def table(self) -> Table:
        return self._table(
            "Quarter-wave match",
            self._row("Distance from the load", self.distance),
            self._row("Length", self.length),
            ("Impedance", self.impedance, "Ω"),
        )


@dataclass(frozen=True, repr=False)
class _Stubs(_LineMatch):
    end: End
    connection: Connection

    def _stub(self, frequency: sweep.Sweep, length: float) -> rf.Network:
        return lines.stub(
            frequency,
            z0=self.z0,
            length=length,
            end=self.end,
            connection=self.connection,
            velocity_factor=self.velocity_factor,
        )


@dataclass(frozen=True, repr=False)
class StubMatch(_Stubs):
    """A stub of this `length`, `distance` from the load."""

    length: float

    def network(self, frequency: sweep.Sweep) -> rf.Network:
        """The two-port from the source's line to the load."""
        return cascade(self._stub(frequency, self.length), self._line(frequency, self.distance))

    def table(self) -> Table:
        return self._table(
            f"{self.end.title()} {self.connection} stub",
            self._row("Distance from the load", self.distance),
            self._row("Length", self.length),
        )


@dataclass(frozen=True, repr=False)
class DoubleStubMatch(_Stubs):
    """Two stubs `spacing` apart. The first of `lengths` is the one `distance` from the load."""

    spacing: float
    lengths: tuple[float, float]

    def network(self, frequency: sweep.Sweep) -> rf.Network:
        """The two-port from the source's line to the load."""
        near, far = (self._stub(frequency, length) for length in self.lengths)
        between, last = (self._line(frequency, x) for x in (self.spacing, self.distance))
        return cascade(far, between, near, last)

    def table(self) -> Table:
        return self._table(
            f"Two {self.end} {self.connection} stubs",
            self._row("Distance from the load", self.distance),
            self._row("Length of the nearer", self.lengths[0]),
            self._row("Spacing", self.spacing),
            self._row("Length of the farther", self.lengths[1]),
        )


@dataclass(frozen=True, repr=False)
class LSection(_Match):
    """One element in series and one in shunt, in H or F; those that are not used are None.

    `at_load` says which of the two is next to the load.
    """

    at_load: Connection
    series_inductance: float | None
    series_capacitance: float | None
    shunt_inductance: float | None
    shunt_capacitance: float | None

    def network(self, frequency: sweep.Sweep) -> rf.Network:
        """The two-port from the source's line to the load."""
        parts = [lumped.attenuator(frequency, loss_db=0, z0=self.z0)]
        for place, quantity, value in self._elements():
            parts.append(getattr(lumped, place)(frequency, z0=self.z0, **{quantity: value}))
        return cascade(*parts)

    def table(self) -> Table:
        units = {"inductance": (1e9, "nH"), "capacitance": (1e12, "pF")}
        rows = [
            (f"{place.title()} {quantity}", value * units[quantity][0], units[quantity][1])
            for place, quantity, value in self._elements()
        ]
        return self._table("L section, listed towards the load", *rows)

    def _elements(self) -> list[tuple[str, str, float]]:
        return [
            (place, quantity, value)
            for place in sorted(("series", "shunt"), key=lambda place: place == self.at_load)
            for quantity in ("inductance", "capacitance")
            if (value := getattr(self, f"{place}_{quantity}")) is not None
        ]


def design_quarter_wave_match(
    *, load: ComplexOhms, z0: Ohms = 50.0, f0: Hertz, velocity_factor: Fraction = 1.0
) -> tuple[QuarterWaveMatch, ...]:
    """A quarter-wave section at a voltage maximum or minimum, where the load looks resistive.

    There are two solutions; the one nearer the load is first.
    """
    given, wavelength = _on_line(load, z0, f0, velocity_factor)
    z = given[0] / z0
    angle, root = cmath.phase((z - 1) / (z + 1)), (abs(z + 1) + abs(z - 1)) / (2 * z.real**0.5)
    found = [(_wrapped(angle / 2), root), (_wrapped((angle + math.pi) / 2), 1 / root)]
    return tuple(QuarterWaveMatch(*given, d * wavelength, z0 * x) for d, x in sorted(found))


def design_stub_match(
    *,
    load: ComplexOhms,
    z0: Ohms = 50.0,
    f0: Hertz,
    end: End = "short",
    connection: Connection = "shunt",
    velocity_factor: Fraction = 1.0,
) -> tuple[StubMatch, ...]:
    """One stub of impedance `z0`. There are two solutions; the one nearer the load is first."""
    given, wavelength = _on_line(load, z0, f0, velocity_factor)
    kind, w = _stub_kind(end, connection, given[0] / z0)
    gamma = (w - 1) / (w + 1)
    # Where the real part is 1, Γ has turned to ± acos |Γ|, and the imaginary part is ± x.
    x, turn = abs(w - 1) / math.sqrt(w.real), math.atan2(2 * math.sqrt(w.real), abs(w - 1))
    found = [
        (_wrapped((cmath.phase(gamma) - sign * turn) / 2) if x else 0.0, _length(-sign * x, *kind))
        for sign in (1, -1)
    ]
    return tuple(
        StubMatch(*given, distance * wavelength, *kind, length * wavelength)
        for distance, length in sorted(found)
    )


def design_double_stub_match(
    *,
    load: ComplexOhms,
    z0: Ohms = 50.0,
    f0: Hertz,
    spacing_wavelengths: float = 0.125,
    distance_wavelengths: float = 0.0,
    end: End = "short",
    connection: Connection = "shunt",
    velocity_factor: Fraction = 1.0,
) -> tuple[DoubleStubMatch, ...]:
    """Two stubs of impedance `z0` at fixed places, the nearer `distance_wavelengths` from the load.

    There are two solutions; the one with less stub is first. A load whose normalised conductance
    at the nearer stub is over 1/sin²(β spacing) has none; for series stubs, read resistance.
    """
    given, wavelength = _on_line(load, z0, f0, velocity_factor)
    kind, w = _stub_kind(end, connection, given[0] / z0)
    spacing = checks.positive("spacing_wavelengths", spacing_wavelengths)
    distance = checks.non_negative("distance_wavelengths", distance_wavelengths)
    sin, cos = math.sin(2 * math.pi * spacing), math.cos(2 * math.pi * spacing)
    if abs(sin) < 1e-6:
        raise InputError(
            f"Stubs {spacing:g} wavelengths apart act as one. Use a spacing such as 0.125 or 0.375."
        )
    w = _along(w, distance)
    room = w.real * (1 - w.real * sin**2)
    if room < -_TINY:
        part = "conductance" if kind[1] == "shunt" else "resistance"
        raise InputError(
            f"Stubs {spacing:g} wavelengths apart cannot match this load: its normalised {part} at "
            f"the nearer one is {w.real:.4g}, and they reach {1 / sin**2:.4g}. "
            f"Move them a quarter wave, with distance_wavelengths={(distance + 0.25) % 0.5:g}."
        )
    found = []
    for sign in (1, -1):
        total = (cos + sign * math.sqrt(max(room, 0))) / sin
        far = -_along(complex(w.real, total), spacing).imag
        found.append((_length(total - w.imag, *kind), _length(far, *kind)))
    return tuple(
        DoubleStubMatch(
            *given,
            distance * wavelength,
            *kind,
            spacing * wavelength,
            (near * wavelength, far * wavelength),
        )
        for near, far in sorted(found, key=sum)
    )


def design_l_section(*, load: ComplexOhms, z0: Ohms = 50.0, f0: Hertz) -> tuple[LSection, ...]:
    """Every match by one series and one shunt L or C. There are up to four.

    The shunt element may be next to the load if the load's conductance is at most 1/`z0`, and the
    series one if its resistance is at most `z0`.
    """
    load, z0, f0 = _checked(load, z0, f0)
    omega, found = 2 * math.pi * f0, {}
    places: tuple[tuple[Connection, complex], ...] = (("shunt", z0 / load), ("series", load / z0))
    for at_load, w in places:
        if w.real > 1 + _TINY:
            continue
        for sign in (1, -1):
            total = sign * math.sqrt(w.real * (1 - w.real)) if w.real < 1 - _TINY else 0.0
            near, far = total - w.imag, total / w.real
            x, b = (far, near) if at_load == "shunt" else (near, far)
            series, shunt = _element(x, z0, omega), _element(b, 1 / z0, omega)
            # With one element or none, the two orders are the same circuit.
            circuit = round(x, 9), round(b, 9), abs(x * b) > _TINY and at_load
            found.setdefault(circuit, LSection(load, z0, f0, at_load, *series, *shunt[::-1]))
    return tuple(found.values())


def _checked(load: complex, z0: float, f0: float) -> tuple[complex, float, float]:
    z, z0 = complex(checks.impedance("load", load, 1)[0]), checks.positive("z0", z0)
    if not (cmath.isfinite(z) and abs(z) < 1e12 * z0 and z.real * z0 > 1e-12 * abs(z + z0) ** 2):
        raise InputError(
            f"A load of {z:g} Ω takes no power, so nothing lossless can match it. "
            "Its resistance must be finite and greater than 0."
        )
    return z, z0, checks.positive("f0", f0)


def _on_line(
    load: complex, z0: float, f0: float, velocity_factor: float
) -> tuple[tuple[complex, float, float, float], float]:
    """The arguments, checked, and the wavelength."""
    speed = checks.number("velocity_factor", velocity_factor, above=0, most=1)
    given = (*_checked(load, z0, f0), speed)
    return given, C0 * speed / given[2]


def _stub_kind(
    end: End, connection: Connection, z: complex
) -> tuple[tuple[End, Connection], complex]:
    """The options, checked, and what the stub adds to: the load's admittance, or its impedance."""
    shorted = checks.one_of("end", end, ("open", "short")) == "short"
    across = checks.one_of("connection", connection, ("shunt", "series")) == "shunt"
    return ("short" if shorted else "open", "shunt" if across else "series"), 1 / z if across else z


def _along(w: complex, wavelengths: float) -> complex:
    """A normalised impedance or admittance, seen through a line."""
    sin, cos = math.sin(2 * math.pi * wavelengths), math.cos(2 * math.pi * wavelengths)
    return (w * cos + 1j * sin) / (cos + 1j * w * sin)


def _wrapped(angle: float) -> float:
    """The shortest length, in wavelengths, that acts as this electrical length."""
    return max((angle / (2 * math.pi) + _TINY) % 0.5 - _TINY, 0.0)


def _length(added: float, end: End, connection: Connection) -> float:
    """The stub, in wavelengths, that adds this normalised susceptance or reactance."""
    starts_at_zero = (end == "open") == (connection == "shunt")
    return _wrapped(math.atan(added) + (0 if starts_at_zero else math.pi / 2))


def _element(x: float, scale: float, omega: float) -> tuple[float | None, float | None]:
    """(L, C) for a normalised reactance; or (C, L) for a susceptance. The other is None."""
    if abs(x) <= _TINY:
        return None, None
    return (x * scale / omega, None) if x > 0 else (None, -1 / (x * scale * omega))
