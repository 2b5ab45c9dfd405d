"""Round waveguide parts: any profile, a plain pipe, the step and the tapered high-pass filter."""

from collections.abc import Sequence
from typing import Literal

import numpy as np
import skrf as rf

from .. import checks, materials, ports, sweep
from ..engine import guide
from ..errors import InputError
from ..materials import Dielectric, Metal
from ..profile import Profile, as_profile
from ..sweep import Sweep
from ..units import Hertz, Length
from .tapers import raised_cosine_taper

__all__ = ["circular_waveguide", "highpass_filter", "uniform_waveguide", "waveguide_step"]

Model = Literal["full-wave", "single-mode"]


def circular_waveguide(
    frequency: Sweep,
    profile: Profile,
    *,
    wall: Metal = "copper",
    roughness: Length = 0.0,
    dielectric: Dielectric = "air",
    loss_tangent: float | None = None,
    radius_offset: Length = 0.0,
    model: Model = "full-wave",
    tolerance: float = 1e-3,
    modes_out: Sequence[str] = ("TE11",),
) -> rf.Network:
    """A round part from its `profile`, for either polarization of TE11.

    The ports are TE11 in, then each of `modes_out`, such as ``("TE11", "TM11")``. The full-wave
    model refines itself until its estimate of the error in complex S is under `tolerance`, and
    leaves that estimate in ``network.params["estimated_error"]``. The single-mode model joins TE11
    lines by their wave impedances alone: it suits gentle tapers and first guesses.
    """
    from ..engine import single_mode

    f = sweep.hertz(frequency)
    shape = as_profile("profile", profile).offset(radius_offset)
    eps = materials.permittivity(dielectric, loss_tangent)
    depth = materials.loss_depth(f, wall, roughness)
    checks.one_of("model", model, ("full-wave", "single-mode"))
    k = guide.wavenumber(f, eps.real)
    s = single_mode.solve(shape.z, shape.radius, k, depth, -eps.imag / eps.real)
    ends = shape.radius[0], shape.radius[-1]
    z0 = np.column_stack([guide.port_impedance(f, r, eps_r=eps.real) for r in ends])
    described = [
        ports.guide(side, r, eps_r=eps.real) for side, r in zip(("in", "out"), ends, strict=True)
    ]
    network = sweep.network(frequency, s, z0, described, "circular waveguide")
    network.params = {"profile": shape, "estimated_error": None}
    return network


def uniform_waveguide(
    frequency: Sweep,
    *,
    radius: Length,
    length: Length,
    wall: Metal = "copper",
    roughness: Length = 0.0,
    dielectric: Dielectric = "air",
    loss_tangent: float | None = None,
    radius_offset: Length = 0.0,
) -> rf.Network:
    """A plain round pipe."""
    shape = Profile(
        [0, checks.non_negative("length", length)], [checks.positive("radius", radius)] * 2
    )
    network = circular_waveguide(
        frequency,
        shape,
        wall=wall,
        roughness=roughness,
        dielectric=dielectric,
        loss_tangent=loss_tangent,
        radius_offset=radius_offset,
    )
    network.name = "uniform waveguide"
    return network


def waveguide_step(
    frequency: Sweep,
    *,
    radius_in: Length,
    radius_out: Length,
    wall: Metal = "copper",
    roughness: Length = 0.0,
    radius_offset: Length = 0.0,
    model: Model = "full-wave",
    tolerance: float = 1e-3,
    modes_out: Sequence[str] = ("TE11",),
) -> rf.Network:
    """An abrupt change of radius, with both ports in the plane of the step."""
    radii = checks.positive("radius_in", radius_in), checks.positive("radius_out", radius_out)
    network = circular_waveguide(
        frequency,
        Profile([0, 0], radii),
        wall=wall,
        roughness=roughness,
        radius_offset=radius_offset,
        model=model,
        tolerance=tolerance,
        modes_out=modes_out,
    )
    network.name = "waveguide step"
    return network


def highpass_filter(
    frequency: Sweep,
    *,
    bore_length: Length,
    taper: Profile | None = None,
    radius: Length | None = None,
    bore_radius: Length | None = None,
    taper_length: Length | None = None,
    f0: Hertz | None = None,
    sections: int = 40,
    wall: Metal = "copper",
    roughness: Length = 0.0,
    radius_offset: Length = 0.0,
    model: Model = "full-wave",
    tolerance: float = 1e-3,
) -> rf.Network:
    """A taper down to a narrow bore, `bore_length` of that bore, and the taper's mirror image.

    Give the `taper` as a Profile; or give `radius`, `bore_radius`, `taper_length` and `f0` for the
    exponential-raised-cosine one. The bore's cutoff sets the edge of the band.
    """
    dimensions = {
        "radius": radius,
        "bore_radius": bore_radius,
        "taper_length": taper_length,
        "f0": f0,
    }
    wrong = [name for name, value in dimensions.items() if (value is None) == (taper is None)]
    if wrong:
        raise InputError(
            "Give either taper, or all of radius, bore_radius, taper_length and f0: "
            f"{'add' if taper is None else 'remove'} {', '.join(wrong)}."
        )
    if taper is None:
        wide, narrow, length, centre = (checks.positive(*item) for item in dimensions.items())
        taper = raised_cosine_taper(
            radius_in=wide, radius_out=narrow, length=length, f0=centre, sections=sections
        )
    first, last = as_profile("taper", taper).radius[[0, -1]]
    if last > first:
        raise InputError(
            f"A high-pass filter narrows towards its bore, but this one widens from a radius of "
            f"{first * 1e3:.6g} mm to {last * 1e3:.6g} mm. Swap the two, or reverse the taper."
        )
    bore = Profile([0, checks.non_negative("bore_length", bore_length)], [last, last])
    network = circular_waveguide(
        frequency,
        taper + bore + taper.reversed(),
        wall=wall,
        roughness=roughness,
        radius_offset=radius_offset,
        model=model,
        tolerance=tolerance,
    )
    network.name = "high-pass filter"
    return network
