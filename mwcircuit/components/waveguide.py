"""Round waveguide parts: any profile, a plain pipe, the step and the tapered high-pass filter."""

from collections.abc import Sequence
from typing import Literal

import numpy as np
import skrf as rf

from .. import checks, materials, ports, sweep
from ..engine import guide
from ..materials import Dielectric, Metal
from ..profile import Profile, as_profile
from ..sweep import Sweep
from ..units import Length

__all__ = ["circular_waveguide"]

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
    """A round part from its `profile`, for one polarization of TE11."""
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
    return sweep.network(frequency, s, z0, described, "circular waveguide")
