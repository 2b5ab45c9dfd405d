"""Rebuild touchstone/ from the shipped chains: python tools/export_touchstone.py"""

from pathlib import Path

import mwcircuit as mw

FOLDER = Path(__file__).parent.parent / "touchstone"
CHAINS = ("feed_12ghz", "feed_12ghz_improved", "mso_subscriber")


def export(folder: Path) -> None:
    """Write each chain as one Network, and the filter of each feed."""
    for name in CHAINS:
        result = mw.run_design(name)
        networks = {f"{name}_{x.name}": x.network for x in result.parts if x.name == "filter"}
        for stem, network in {name: result.network, **networks}.items():
            mw.write_touchstone(network, folder / f"{stem}.s{network.nports}p", digits=7)


if __name__ == "__main__":
    export(FOLDER)
