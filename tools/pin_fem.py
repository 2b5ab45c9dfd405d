"""Finite-element solution of opposed pins in a round guide, with perfect walls. Needs NGSolve.

Lengths are in guide radii and wavenumbers are ka. The pins lie along x, and the part is its own
mirror image in x, y and z, so one eighth is meshed. The planes x = 0 and y = 0 pick the
polarization; z = 0 is a magnetic wall for the even half and an electric wall for the odd half.

Each half gives a real impedance matrix G between the guide's modes at the port: V = G I, where V is
a mode's amplitude in transverse E and I is jkη times its amplitude in transverse H, flowing in.
One factorization serves every frequency, through a block Krylov reduced-order model.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from math import factorial
from typing import Any

import ngsolve as ng
import numpy as np
from netgen import occ
from numpy.typing import NDArray
from scipy import linalg, sparse, special

FloatArray = NDArray[np.float64]

POLARIZATIONS = ("par", "perp")
PARITIES = ("even", "odd")
_BESSEL_TERMS = 32


@dataclass(frozen=True)
class Mode:
    """A TE or TM mode of azimuthal order ``m``, with its cutoff as kc·a."""

    is_te: bool
    m: int
    cutoff: float


@dataclass(frozen=True)
class Resolution:
    """How finely to solve. `size` is the largest element; `pin_size` is on a pin, in its radii."""

    order: int = 3
    size: float = 0.2
    pin_size: float = 0.6
    rim_layers: int = 2
    krylov_blocks: int = 3


def coupled_modes(highest_cutoff: float) -> list[Mode]:
    """The modes that opposed pins couple to TE11 (those of odd order), by rising cutoff."""
    modes = [
        Mode(is_te, m, float(cutoff))
        for m in range(1, int(highest_cutoff) + 1, 2)
        for is_te, zeros in ((True, special.jnp_zeros), (False, special.jn_zeros))
        for cutoff in zeros(m, int(highest_cutoff))
        if cutoff <= highest_cutoff
    ]
    return sorted(modes, key=lambda mode: mode.cutoff)


def port_impedances(
    *,
    diameter: float,
    pins: Sequence[tuple[float, float]],
    port: float,
    modes: Sequence[Mode],
    ka: FloatArray,
    resolution: Resolution,
) -> FloatArray:
    """G, indexed [polarization, parity, frequency, mode, mode].

    ``pins`` holds (z, depth) for the pairs at z >= 0, and ``port`` is the z of the port.
    """
    mesh = _mesh(diameter, pins, port, resolution)
    space = ng.HCurl(mesh, order=resolution.order)
    u, v = space.TnT()
    shift = float(ka.min() ** 2 + ka.max() ** 2) / 2
    mass = ng.BilinearForm(u * v * ng.dx, symmetric=True).Assemble().mat
    weak_form = (ng.curl(u) * ng.curl(v) - shift * u * v) * ng.dx
    shifted = ng.BilinearForm(weak_form, symmetric=True).Assemble().mat
    on_port = ng.ds("port", bonus_intorder=6)

    result = np.empty((2, 2, ka.size, len(modes), len(modes)))
    for i, polarization in enumerate(POLARIZATIONS):
        forms = [
            ng.LinearForm(_mode_field(mode, polarization, mesh) * v.Trace() * on_port).Assemble()
            for mode in modes
        ]
        loads = np.column_stack([form.vec.FV().NumPy() for form in forms])
        for j, parity in enumerate(PARITIES):
            electric = "metal|x0" if polarization == "par" else "metal|y0"
            electric += "|z0" if parity == "odd" else ""
            free = space.FreeDofs() & ~space.GetDofs(mesh.Boundaries(electric))
            result[i, j] = _sweep(
                shifted, mass, free, loads, ka**2 - shift, resolution.krylov_blocks
            )
    return result


def _mesh(
    diameter: float, pins: Sequence[tuple[float, float]], port: float, resolution: Resolution
) -> Any:
    radius = diameter / 2
    air = occ.Cylinder((0, 0, 0), occ.Z, r=1, h=port)
    air.faces.name = "metal"
    air.faces.Max(occ.Z).name = "port"
    air.faces.Min(occ.Z).name = "z0"
    quadrant = occ.Box((0, 0, -1), (2, 2, port + 1))
    quadrant.faces.Min(occ.X).name = "x0"
    quadrant.faces.Min(occ.Y).name = "y0"
    air = air * quadrant
    for z, depth in pins:
        pin = occ.Cylinder((1 - depth, 0, z), occ.X, r=radius, h=1)
        # The cylinder's seam would otherwise split the faces that are meshed.
        pin = pin.Rotate(occ.Axis((0, 0, z), occ.X), 180 if _seam_y(pin) > radius / 2 else 0)
        pin.faces.name = "metal"
        pin.faces.maxh = resolution.pin_size * radius
        air = air - pin
    for edge in air.edges:
        points = [edge.start, edge.end, edge.Value(sum(edge.parameter_interval) / 2)]
        for z, depth in pins:
            if all(
                abs(p[0] - 1 + depth) + abs(np.hypot(p[1], p[2] - z) - radius) < 1e-6
                for p in points
            ):
                edge.hpref = 1  # the field is singular at the rim
    mesh = ng.Mesh(
        occ.OCCGeometry(air).GenerateMesh(maxh=resolution.size, curvaturesafety=1, grading=0.6)
    )
    mesh.RefineHP(resolution.rim_layers, factor=0.2)
    mesh.Curve(resolution.order + 2)
    return mesh


def _seam_y(cylinder: Any) -> float:
    return float(cylinder.vertices[0].p[1])


def _cylinder_wave(m: int, cutoff: float) -> tuple[Any, Any]:
    """Jm(kc r) cos mφ and Jm(kc r) sin mφ, as power series in x and y."""
    x, y = cutoff / 2 * ng.x, cutoff / 2 * ng.y
    square = x * x + y * y
    cosine, sine = ng.CF(0.0), ng.CF(0.0)
    for n in reversed(range(_BESSEL_TERMS)):
        cosine = 1 / (factorial(n) * factorial(n + m)) - square * cosine
    for _ in range(m):
        cosine, sine = x * cosine - y * sine, y * cosine + x * sine
    return cosine, sine


def _mode_field(mode: Mode, polarization: str, mesh: Any) -> Any:
    """The mode's transverse E, of unit norm over the port."""
    cos_below, sin_below = _cylinder_wave(mode.m - 1, mode.cutoff)
    cos_above, sin_above = _cylinder_wave(mode.m + 1, mode.cutoff)
    if mode.is_te == (polarization == "par"):  # the gradient of Jm sin mφ
        dx, dy = sin_below - sin_above, cos_below + cos_above
    else:  # the gradient of Jm cos mφ
        dx, dy = cos_below - cos_above, -sin_below - sin_above
    field = ng.CF((dy, -dx, 0) if mode.is_te else (dx, dy, 0)).Compile()
    norm = ng.Integrate(field * field, mesh, definedon=mesh.Boundaries("port"), order=12)
    return field / np.sqrt(norm)


def _sweep(
    shifted: Any, mass: Any, free: Any, loads: FloatArray, offsets: FloatArray, blocks: int
) -> Any:
    """loadsᵀ (shifted - offset·mass)⁻¹ loads for each offset, by Galerkin projection."""
    inverse = shifted.Inverse(free, inverse="sparsecholesky")
    source, solution = shifted.CreateColVector(), shifted.CreateColVector()
    a, m = _to_scipy(shifted), _to_scipy(mass)

    def solve(column: FloatArray) -> FloatArray:
        source.FV().NumPy()[:] = column
        solution.data = inverse * source
        return np.array(solution.FV().NumPy())

    basis = np.empty((loads.shape[0], 0))
    right_side = loads
    for _ in range(blocks):
        block = np.column_stack([solve(column) for column in right_side.T])
        for _ in range(2):
            block -= basis @ (basis.T @ block)
        block = linalg.qr(block, mode="economic")[0]
        basis = np.hstack([basis, block])
        right_side = m @ block
    small_a, small_m, small_loads = basis.T @ (a @ basis), basis.T @ (m @ basis), basis.T @ loads
    return small_loads.T @ np.linalg.solve(small_a - offsets[:, None, None] * small_m, small_loads)


def _to_scipy(matrix: Any) -> Any:
    values, columns, rows = (np.array(part) for part in matrix.CSR())
    return sparse.csr_array((values, columns, rows.astype(columns.dtype)))
