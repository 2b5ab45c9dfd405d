"""Solve stepped coaxial lines by finite elements, and write tests/data/coax_steps.csv.

    python tools/coax_fem.py

It needs NGSolve. The unknown is the current I = 2πr Hφ over the (z, r) half plane, which obeys
div(grad I/(εr r)) + k² I/r = 0 with no condition to impose on a perfect conductor. The model that
this checks expands the electric field in modes instead, so the two share nothing.
"""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import ngsolve as ng
import numpy as np
from netgen import occ
from numpy.typing import NDArray

OUTPUT = Path(__file__).parent.parent / "tests" / "data" / "coax_steps.csv"
MM_GHZ = 299.792458  # the speed of light, in mm GHz
LEAD = 6  # in gaps between the conductors


@dataclass(frozen=True)
class Part:
    """Sections of line in millimetres and gigahertz. `lengths` are those between the steps."""

    name: str
    inner: tuple[float, ...]
    outer: tuple[float, ...]
    eps_r: tuple[float, ...]
    frequencies: tuple[float, ...]
    lengths: tuple[float, ...] = ()


PARTS = (
    Part("inner", (3.04, 1.5), (7, 7), (1, 1), (1, 18, 42)),
    Part("outer", (1.27, 1.27), (4.1, 8), (2.08, 2.08), (1, 12, 24)),
    Part("both", (5, 2), (8, 14), (1, 1), (1, 9, 19)),
    Part("offset", (1.52, 3.04), (3.5, 7), (1, 1), (1, 18, 60)),
    Part("bead", (3.04, 2.1), (7, 7), (1, 2.08), (1, 12, 33)),
    Part("ceramic", (3.04, 0.8), (7, 9), (1, 9.8), (0.5, 4, 8.5)),
    Part("narrow-gap", (6.9, 3.04), (7, 7), (1, 1), (1, 18, 60)),
    Part("wire", (0.1, 3), (20, 20), (1, 1), (1, 6, 10)),
    Part("slight", (3.04, 3), (7, 7), (1, 1), (1, 18, 60)),
    Part("transformer", (3.04, 3.9, 5, 5.5), (7,) * 4, (1,) * 4, (6, 8, 10, 12, 14), (7.5, 7.5)),
    Part("two-gaps-long", (3.04, 1.5, 3.04), (7,) * 3, (1,) * 3, (6, 12, 18), (5.5,)),
    Part("one-gap-long", (3.04, 1.5, 3.04), (7,) * 3, (1,) * 3, (6, 12, 18), (2.75,)),
)


def _mesh(part: Part, layers: int) -> Any:
    inner, outer = np.array(part.inner) / 2, np.array(part.outer) / 2
    gaps = outer - inner
    z = np.cumsum([0, LEAD * gaps[0], *part.lengths, LEAD * gaps[-1]])
    faces = []
    for i, gap in enumerate(gaps):
        face = occ.MoveTo(z[i], inner[i]).Rectangle(z[i + 1] - z[i], gap).Face()
        face.name, face.maxh = f"section{i}", gap / 3
        face.edges.Min(occ.Y).maxh = min(gap / 3, 2 * inner[i])
        faces.append(face)
    faces[0].edges.Min(occ.X).name, faces[-1].edges.Max(occ.X).name = "in", "out"
    shape = occ.Glue(faces)
    for vertex in shape.vertices:
        vertex.hpref = 1
    mesh = ng.Mesh(occ.OCCGeometry(shape, dim=2).GenerateMesh(grading=0.3))
    mesh.RefineHP(layers, factor=0.2)
    return mesh


def solve(part: Part, order: int, layers: int) -> NDArray[np.complex128]:
    """S11, S21 and S22 at the outer steps, for each frequency."""
    mesh = _mesh(part, layers)
    space = ng.H1(mesh, order=order, complex=True)
    u, v = space.TnT()
    eps = mesh.MaterialCF({f"section{i}": value for i, value in enumerate(part.eps_r)})
    inner, outer, eps_r = (np.array(x)[[0, -1]] for x in (part.inner, part.outer, part.eps_r))
    index, logarithm = np.sqrt(eps_r), np.log(outer / inner)
    ports = [ng.ds(name, bonus_intorder=8) for name in ("in", "out")]
    loads = [ng.LinearForm(v / ng.y * port).Assemble().vec for port in ports]
    rows = []
    for k in 2 * np.pi * np.array(part.frequencies) / MM_GHZ:
        form = (ng.grad(u) * ng.grad(v) / eps - k**2 * u * v) / ng.y * ng.dx(bonus_intorder=8)
        for n, port in zip(index, ports, strict=True):
            form += complex(0, k / n) * u * v / ng.y * port
        matrix = ng.BilinearForm(form, symmetric=True).Assemble().mat
        inverse = matrix.Inverse(inverse="sparsecholesky")
        fields = [(inverse * load).Evaluate().FV().NumPy().copy() for load in loads]
        response = np.array([[a.FV().NumPy() @ field for field in fields] for a in loads])
        norm, lead = np.sqrt(index * logarithm), np.exp(0.5j * k * index * LEAD * (outer - inner))
        # The current's reflection is minus the voltage's.
        s = (2j * k * response / np.outer(norm, norm) - np.eye(2)) * np.outer(lead, lead)
        rows.append([-s[0, 0], s[1, 0], -s[1, 1]])
    return np.array(rows)


HEADER = f"""\
# Steps in concentric coaxial line. Written by tools/coax_fem.py.
# Each list has one value for each section; lengths are those of the sections between the steps.
# Conventions: exp(+jwt), PEC; each port is referenced to its own line's impedance, at its step.
# Method: NGSolve {ng.__version__}, axisymmetric elements of order 6 for r H_phi, graded at every
# corner. err_s is the change against order 5 with less grading.
part,inner_diameters_mm,outer_diameters_mm,eps_r,lengths_mm,f_ghz,\
s11_re,s11_im,s21_re,s21_im,s22_re,s22_im,err_s"""


def main() -> None:
    ng.SetNumThreads(1)
    lines = [HEADER]
    for part in PARTS:
        fine, coarse = solve(part, 6, 7), solve(part, 5, 5)
        lists = (part.inner, part.outer, part.eps_r, part.lengths)
        start = ",".join([part.name, *(" ".join(f"{x:g}" for x in values) for values in lists)])
        for f, row, error in zip(part.frequencies, fine, np.abs(fine - coarse), strict=True):
            cells = "".join(f"{s.real:.8f},{s.imag:.8f}," for s in row)
            lines.append(f"{start},{f:g},{cells}{error.max():.1e}")
    OUTPUT.write_text("\n".join(lines) + "\n", encoding="utf-8")


if __name__ == "__main__":
    main()
