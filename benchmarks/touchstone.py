"""Reading a long two-port, against scikit-rf's reader on the same file."""

import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import skrf as rf
from measure import best_time, peak_megabytes, report

from mwcircuit.io.touchstone import read_touchstone, write_touchstone

POINTS = 100_000


def two_port(points: int, modal: bool = False) -> rf.Network:
    rng = np.random.default_rng(0)
    f = np.linspace(1e9, 20e9, points)
    s = rng.uniform(-0.5, 0.5, (points, 2, 4)).view(complex)
    if not modal:
        return rf.Network(f=f, s=s, z0=50)
    z0 = np.linspace(600, 400, points).repeat(2).reshape(-1, 2)
    return rf.Network(f=f, s=s, z0=z0, params={"modal_ports": True})


def main(folder: Path) -> None:
    forms = {
        "RI, 17 digits": partial(write_touchstone, two_port(POINTS)),
        "DB, 7 digits": partial(write_touchstone, two_port(POINTS), format="DB", digits=7),
        "port impedances": partial(write_touchstone, two_port(POINTS, modal=True), digits=7),
    }
    for form, write in forms.items():
        path = write(folder / "long.s2p")
        ours = best_time(partial(read_touchstone, path))
        theirs = best_time(partial(rf.Network().read_touchstone, path))
        report(f"{POINTS:,} points, {form}: time over scikit-rf's", ours / theirs, "x", "<= 1.5")

    each = []
    for points in (POINTS // 4, 4 * POINTS):
        path = write_touchstone(two_port(points), folder / f"{points}.s2p", digits=7)
        each.append(best_time(partial(read_touchstone, path)) / points)
    report("Time a point, at 400,000 points over that at 25,000", each[1] / each[0], "x", "near 1")

    setup = "import skrf\nfrom mwcircuit.io.touchstone import read_touchstone"
    ours = peak_megabytes(setup, f"read_touchstone({str(path)!r})")
    theirs = peak_megabytes(setup, f"skrf.Network().read_touchstone({str(path)!r})")
    report("400,000 points: peak memory over scikit-rf's", ours / theirs, "x")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
