"""Build mwcircuit/data/pin_pair.npz, the multimode table of one pair of pins. Needs NGSolve.

    python tools/pin_table.py [CHECKPOINT_DIRECTORY]

It solves one pair at Chebyshev points in diameter, depth and frequency, turns each solution into
the matrix K that `mwcircuit.engine.pin_modes` defines, and stores K's Chebyshev series. Solutions
are kept in the directory, so an interrupted run resumes; empty it after changing the mesh.
"""

import sys
import tempfile
from pathlib import Path

import ngsolve
import numpy as np
import pin_fem
from pin_fem import FloatArray

from mwcircuit.engine import pin_modes
from mwcircuit.engine.pin_modes import DEPTH, DIAMETER, KA

OUTPUT = Path(__file__).parent.parent / "mwcircuit" / "data" / "pin_pair.npz"

DIAMETERS, DEPTHS, WAVENUMBERS = DIAMETER.nodes(7), DEPTH.nodes(14), KA.nodes(13)
KA_TERMS = 9
# Modes above these see a magnetic wall at the port, but have decayed by e⁻⁶ there and back.
PORT_MODES = pin_fem.coupled_modes(14)
LEAD = 0.22
STORED_MODES = 19
STEP = 5e-7  # the series' terms are stored as whole multiples of this

ROOTS = np.array([mode.cutoff for mode in PORT_MODES])
SIGNS = np.array([1.0 if mode.is_te else -1.0 for mode in PORT_MODES])


def solve(diameter: float, depth: float, checkpoints: Path) -> FloatArray:
    """The port's impedance matrices for one pair."""
    path = checkpoints / f"pair_{diameter:.6f}_{depth:.6f}.npy"
    if not path.exists():
        print(f"solving diameter {diameter:.4f} a, depth {depth:.4f} a", flush=True)
        impedances = pin_fem.port_impedances(
            diameter=diameter,
            pins=[(0.0, depth)],
            port=diameter / 2 + LEAD,
            modes=PORT_MODES,
            ka=WAVENUMBERS,
            resolution=pin_fem.Resolution(),
        )
        np.save(path, impedances)
    return np.asarray(np.load(path))


def stored_elements(impedances: FloatArray, diameter: float) -> FloatArray:
    """K as it is stored, [polarization, half, element, frequency]."""
    gamma = np.sqrt(ROOTS**2 - WAVENUMBERS[:, None] ** 2 + 0j)[..., None]
    y = np.where(SIGNS[:, None] > 0, gamma, -(WAVENUMBERS[:, None, None] ** 2) / gamma)
    cosh, sinh = np.cosh(gamma * (diameter / 2 + LEAD)), np.sinh(gamma * (diameter / 2 + LEAD))
    # Carry each solution's voltages and currents along empty guide, from the port to the axis.
    unit = np.eye(ROOTS.size)
    voltage = (cosh * impedances - sinh / y * unit).real
    current = (cosh * unit - y * sinh * impedances).real

    scale = np.sqrt(np.abs(y))
    scale[:, 0] = 1
    scale = scale * scale.mT
    k = np.empty_like(impedances)
    for i, (even_load, odd_load) in enumerate(pin_modes.TABLE_LOAD):
        even, odd = np.array((1 / y).real), np.array(y.real)
        even[:, 0], odd[:, 0] = even_load, odd_load
        k[i, 0] = current[i, 0] @ np.linalg.inv(voltage[i, 0] + even * current[i, 0]) / scale
        k[i, 1] = voltage[i, 1] @ np.linalg.inv(current[i, 1] + odd * voltage[i, 1]) * scale
    rows, columns = np.triu_indices(STORED_MODES)
    return (k[..., rows, columns] * pin_modes.storage_scale(ROOTS[:STORED_MODES], diameter)).mT


def main(checkpoints: Path) -> None:
    ngsolve.SetNumThreads(1)
    checkpoints.mkdir(parents=True, exist_ok=True)
    samples = np.array(
        [
            [stored_elements(solve(diameter, depth, checkpoints), diameter) for depth in DEPTHS[1:]]
            for diameter in DIAMETERS
        ]
    )
    terms = np.insert(samples, 0, 0.0, axis=1)  # pins of no depth scatter nothing
    for at, axis, nodes in ((0, DIAMETER, DIAMETERS), (1, DEPTH, DEPTHS), (5, KA, WAVENUMBERS)):
        to_series = np.linalg.inv(axis.basis(nodes, nodes.size))
        terms = np.moveaxis(np.tensordot(to_series, terms, (1, at)), 0, at)
    np.savez_compressed(
        OUTPUT,
        counts=np.rint(terms[..., :KA_TERMS] / STEP).astype(np.int32),
        step=STEP,
        roots=ROOTS[:STORED_MODES],
        signs=SIGNS[:STORED_MODES],
    )
    print(f"wrote {OUTPUT}, {OUTPUT.stat().st_size / 1e3:.0f} kB")


if __name__ == "__main__":
    main(Path(sys.argv[1] if len(sys.argv) > 1 else Path(tempfile.gettempdir()) / "pin_table"))
