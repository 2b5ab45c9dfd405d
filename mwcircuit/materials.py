"""Metals and dielectrics by name, and the loss of a conducting surface.

The figures are nominal room-temperature values. Alloys, platings and plastics vary by tens of
percent in loss, so give a number where it matters.
"""

import math

import numpy as np

from . import checks
from .constants import MU0
from .units import Conductivity, FloatArray

Metal = str | Conductivity
"""A name from `METALS`, or a conductivity in S/m."""

Dielectric = str | float
"""A name from `DIELECTRICS`, or a relative permittivity."""

METALS = {
    "pec": math.inf,
    "silver": 6.17e7,
    "copper": 5.8e7,
    "gold": 4.1e7,
    "aluminium": 3.5e7,
    "aluminum": 3.5e7,
    "aluminium-6061": 2.5e7,
    "zinc": 1.67e7,
    "brass": 1.5e7,
    "tin": 8.7e6,
    "stainless-steel": 1.4e6,
}

# Relative permittivity and loss tangent.
DIELECTRICS = {
    "air": (1.0, 0.0),
    "vacuum": (1.0, 0.0),
    "foam-polyethylene": (1.38, 1e-4),
    "ptfe": (2.08, 4e-4),
    "polyethylene": (2.25, 4e-4),
    "polystyrene": (2.54, 3.3e-4),
    "fused-quartz": (3.78, 1e-4),
    "alumina": (9.8, 3e-4),
}


def conductivity(wall: Metal) -> float:
    """Conductivity in S/m; infinite for ``"pec"``."""
    if isinstance(wall, str):
        return METALS[checks.one_of("metal", wall, METALS)]
    if isinstance(wall, float) and wall == math.inf:
        return wall
    # Far below this a wall is no longer a good conductor, and has no surface impedance.
    return checks.number("wall conductivity in S/m", wall, least=100)


def permittivity(dielectric: Dielectric, loss_tangent: float | None = None) -> complex:
    """Relative permittivity εr (1 - j tanδ). `loss_tangent` overrides a named material's."""
    if isinstance(dielectric, str):
        eps_r, tangent = DIELECTRICS[checks.one_of("dielectric", dielectric, DIELECTRICS)]
    else:
        eps_r, tangent = checks.number("dielectric (relative permittivity)", dielectric, least=1), 0
    if loss_tangent is not None:
        tangent = checks.non_negative("loss_tangent", loss_tangent)
    return eps_r * complex(1, -tangent)


def loss_depth(frequency: FloatArray, wall: Metal, roughness: float = 0.0) -> FloatArray:
    """The depth δ that gives a wall's surface impedance, (1 + j) ωμδ/2.

    It is the skin depth times Hammerstad's factor 1 + (2/π) atan(1.4 (Δ/δ)²) for an rms
    roughness Δ, which at most doubles the loss. Below 1 Hz it is held at its value there.
    """
    sigma = conductivity(wall)
    roughness = checks.non_negative("roughness", roughness)
    if sigma == math.inf:
        return np.zeros_like(frequency)
    depth = 1 / np.sqrt(np.pi * MU0 * sigma * np.maximum(frequency, 1.0))
    if roughness:
        depth *= 1 + 2 / np.pi * np.arctan(1.4 * (roughness / depth) ** 2)
    return depth
