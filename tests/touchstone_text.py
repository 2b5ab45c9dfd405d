"""One small two-port as Touchstone text, and ways to load and compare such text."""

import numpy as np

import mwcircuit as mw

OPTIONS = "# GHz S MA R 50"
ROWS = [
    "1.5 0.12 -20 0.95 -35 0.4 -25 0.2 10",
    "2.5 0.14 -40 0.9 -70 0.35 -50 0.25 20",
    "3.5 0.16 -60 0.85 -105 0.3 -75 0.3 30",
    "4.5 0.18 -80 0.8 -140 0.25 -100 0.35 40",
]
NOISE = ["1.5 0.8 0.5 60 0.3", "4.5 1.4 0.4 120 0.2"]
VALUES = np.array([row.split() for row in ROWS], float)
F = VALUES[:, 0] * 1e9
S = (VALUES[:, 1::2] * np.exp(1j * np.radians(VALUES[:, 2::2]))).reshape(-1, 2, 2).swapaxes(1, 2)


def version_1(options=OPTIONS, rows=ROWS):
    """The option line is line 2, and the rows start on line 3."""
    return "\n".join(["! An amplifier", options, *rows, ""])


def version_2(*keywords, options=OPTIONS, rows=ROWS, ports=2, order="21_12", points=4):
    head = ["[Version] 2.0", options, f"[Number of Ports] {ports}"]
    head += [f"[Two-Port Data Order] {order}"] * (ports == 2 and bool(order))
    tail = [f"[Number of Frequencies] {points}", *keywords, "[Network Data]", *rows, "[End]", ""]
    return "\n".join(head + tail)


def ri_rows(matrices):
    """Rows at `F`, with the elements in the order that they lie in `matrices`."""
    parts = np.ascontiguousarray(matrices, complex).reshape(len(F), -1).view(float)
    return [" ".join(map(repr, row)) for row in np.column_stack([F / 1e9, parts]).tolist()]


def load(folder, content, name="part.s2p"):
    path = folder / name
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return mw.read_touchstone(path)


def assert_is(network, f=F, s=S, z0=50, atol=1e-12):
    np.testing.assert_allclose(network.f, f, rtol=1e-14)
    np.testing.assert_allclose(network.s, s, rtol=0, atol=atol)
    np.testing.assert_allclose(network.z0, np.broadcast_to(z0, s.shape[:2]), rtol=1e-12)
