"""Solve round parts with lossy walls by finite elements, and write tests/data/wall_loss.csv.

    python tools/wall_fem.py

It needs NGSolve. The field is (∇u + r w) cosφ in the (z, r) half plane and -(u/r) sinφ around it,
and the wall has the exact impedance condition. Perfect guides lead to the ports.
"""

import math
from pathlib import Path
from typing import Any

import ngsolve as ng
import numpy as np
from netgen.geom2d import SplineGeometry
from scipy.special import j1

OUTPUT = Path(__file__).parent.parent / "tests" / "data" / "wall_loss.csv"
ROOT = 1.8411837813406595
FREQUENCY, CONDUCTIVITY = 12e9, 5.8e7
K = 2 * np.pi * FREQUENCY / 299792458e3  # lengths are in millimetres
SKIN = 1e3 / np.sqrt(np.pi * FREQUENCY * 4e-7 * np.pi * CONDUCTIVITY)
A, LEAD, ORDER = 9.144, 45.0, 5

Wall = list[tuple[float, float]]
PARTS: dict[str, Wall] = {
    "long cone": [(0, 8), (25, 11)],
    "notch": [(0, A), (3, 6), (6, A)],
    "step": [(0, A), (0, 11)],
    "groove": [(0, A), (0, 14), (2, 14), (2, A)],
    "iris": [(0, A), (0, 6), (1, 6), (1, A)],
    "iris with a tapered bore": [(0, A), (0, 6), (1, 6.001), (1, A)],
    "cavity": [(0, A), (0, 5), (1, 5), (1, A), (18, A), (18, 5), (19, 5), (19, A)],
    "face at 10 degrees": [(0, A), (0.5, 12)],
    "face at 1.5 degrees": [(0, A), (0.075, 12)],
    "iris with faces at 5 degrees": [(0, A), (0.27, 6), (1, 6), (1.27, A)],
}


def mesh_of(wall: Wall) -> Any:
    """The half plane, graded towards every point of the wall."""
    start, end = wall[0][0] - LEAD, wall[-1][0] + LEAD
    points = [(start, 0.0), (end, 0.0), (end, wall[-1][1]), *wall[::-1], (start, wall[0][1])]
    sides = ["axis", "out", "lead", *["wall"] * (len(wall) - 1), "lead", "in"]
    geometry = SplineGeometry()
    for point in points:
        geometry.AppendPoint(*point, hpref=point in wall, maxh=0.3 if point in wall else 2.5)
    for at, side in enumerate(sides):
        geometry.Append(["line", at, (at + 1) % len(points)], bc=side)
    mesh = ng.Mesh(geometry.GenerateMesh(maxh=2.5))
    mesh.RefineHP(4, 0.2)
    return mesh


def solve(wall: Wall) -> tuple[complex, complex]:
    """S11 and S21."""
    mesh, r = mesh_of(wall), ng.y
    space = ng.HCurl(mesh, order=ORDER, dirichlet="lead", complex=True)
    space *= ng.H1(mesh, order=ORDER + 1, dirichlet="lead|axis", complex=True)
    (w, u), (x, v) = space.TnT()
    curls = w * x + (r * ng.curl(w) - w[0]) * (r * ng.curl(x) - x[0])
    fields = (ng.grad(u) + r * w) * (ng.grad(v) + r * x) + u * v / r**2
    test = ng.grad(v).Trace() + r * x.Trace()
    tangential = (ng.grad(u).Trace() + r * w.Trace()) * test * r + u * v / r
    form = ng.BilinearForm(space, symmetric=True)
    form += (curls - K**2 * fields) * r * ng.dx(bonus_intorder=4)
    form += (1 + 1j) / SKIN * tangential * ng.ds("wall", bonus_intorder=4)
    betas, modes = [], []
    for side, radius in (("in", wall[0][1]), ("out", wall[-1][1])):
        kc = ROOT / radius
        betas.append(np.sqrt(K**2 - kc**2))
        form += 1j * betas[-1] * tangential * ng.ds(side, bonus_intorder=4)
        # The series of J1(kc r)/r gives TE11's radial field, and its derivative the other.
        terms = [
            (-1) ** i * (kc / 2) ** (2 * i + 1) / math.factorial(i) ** 2 / (i + 1) * r ** (2 * i)
            for i in range(12)
        ]
        overlap = sum(term * (r * test[1] + (2 * i + 1) * v) for i, term in enumerate(terms))
        norm = np.sqrt((ROOT**2 - 1) / 2) * j1(ROOT)
        modes.append(ng.LinearForm(overlap / norm * ng.ds(side, bonus_intorder=6)).Assemble())
    field = modes[0].vec.CreateVector()
    inverse = form.Assemble().mat.Inverse(space.FreeDofs(), inverse="sparsecholesky")
    field.data = inverse * modes[0].vec
    back, on = (2j * betas[0] * mode.vec.FV().NumPy() @ field.FV().NumPy() for mode in modes)
    return (
        (back - 1) * np.exp(2j * betas[0] * LEAD),
        on * np.sqrt(betas[1] / betas[0]) * np.exp(1j * sum(betas) * LEAD),
    )


def main() -> None:
    lines = [
        f"# From tools/wall_fem.py, at {FREQUENCY / 1e9:g} GHz with walls of {CONDUCTIVITY:g} S/m",
        "name,z_mm,radius_mm,s11,s21",
    ]
    for name, wall in PARTS.items():
        shape = (" ".join(f"{value:g}" for value in values) for values in zip(*wall, strict=True))
        lines.append(",".join([name, *shape, *(f"{s:.9f}" for s in solve(wall))]))
    OUTPUT.write_text("\n".join(lines) + "\n", encoding="utf-8")


if __name__ == "__main__":
    main()
