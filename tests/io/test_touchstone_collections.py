"""Other people's files, which are kept outside the project.

MWCIRCUIT_TOUCHSTONE names their folder. ``public/expected.json`` holds values worked out from the
files' text, and ``variants/README.md`` the outcome of each variant of ``clean.s2p``.
"""

import json
import os
import warnings
from pathlib import Path

import numpy as np
import pytest
from optional import require
from reference_data import ROOT
from touchstone_text import assert_is

import mwcircuit as mw

FOLDER = Path(os.environ.get("MWCIRCUIT_TOUCHSTONE", ROOT.parent / "shared" / "touchstone"))
require(FOLDER.is_dir(), "MWCIRCUIT_TOUCHSTONE does not name the collection of Touchstone files")

EXPECTED = json.loads((FOLDER / "public" / "expected.json").read_text(encoding="utf-8"))
_TABLE = (FOLDER / "variants" / "README.md").read_text(encoding="utf-8").splitlines()
_ROWS = [[cell.strip() for cell in line.split("|")] for line in _TABLE if line.startswith("| ")]
OUTCOMES = {cells[1]: cells[3] for cells in _ROWS[1:]}
CAUSES = {
    "the missing option line": "option line is missing",
    "the repeated frequency": "3 GHz is repeated",
    "the incomplete last line": "last line is incomplete",
    "the non-finite value and its line": "(nan|inf) is not a finite",
    "the mismatch of columns and extension": "columns .* extension",
    "the frequency count (5 declared, 3 found)": "declares 5, but 3",
    "the [Reference] count": r"\[Reference\] gives 1",
    "the lack of data": "no data",
}


@pytest.mark.parametrize(
    "path", sorted((FOLDER / "variants").glob("*.[!m]*")), ids=os.path.basename
)
def test_variants(path):
    outcome = OUTCOMES[path.name]
    if outcome.startswith("refuse"):
        cause = CAUSES[outcome.removeprefix("refuse, naming ")]
        with pytest.raises(mw.InputError, match=rf"line \d+: .*{cause}"):
            mw.read_touchstone(path)
        return
    clean = mw.read_touchstone(path.with_name("clean.s2p"))
    with warnings.catch_warnings(record=True) as told:
        warnings.simplefilter("always")
        network = mw.read_touchstone(path)
    assert bool(told) == ("warning" in outcome)
    if "0 Hz" in outcome:
        assert network.f[0] == 0
        network = network[1:]
    assert_is(network, clean.f, clean.s, clean.z0, atol=1e-9)


@pytest.mark.parametrize("name", EXPECTED)
def test_public_files_and_their_round_trips(name, tmp_path):
    wanted = EXPECTED[name]
    if "refuse" in wanted:
        with pytest.raises(mw.InputError, match="no data"):
            mw.read_touchstone(FOLDER / "public" / name)
        return
    network = mw.read_touchstone(FOLDER / "public" / name)
    found = {
        "ports": network.nports,
        "points": len(network.f),
        "f_first_hz": network.f[0],
        "f_last_hz": network.f[-1],
        "z0": [[z.real, z.imag] for z in network.z0[0]],
        **{f"s{at + 1}1": [s.real, s.imag] for at, s in enumerate(network.s[0, :2, 0])},
        **({"noise_points": len(network.noise_freq)} if network.noisy else {}),
    }
    assert found.keys() == wanted.keys()
    for key, value in found.items():
        np.testing.assert_allclose(value, wanted[key], rtol=1e-10, atol=1e-13, err_msg=key)
    again = mw.read_touchstone(mw.write_touchstone(network, tmp_path / "again.ts"))
    assert_is(again, network.f, network.s, network.z0)
