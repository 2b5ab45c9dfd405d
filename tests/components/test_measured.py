"""Touchstone files as parts, in Python and in design files."""

import numpy as np
import pytest
import skrf as rf
from touchstone_text import NOISE, ROWS, load, version_1

import mwcircuit as mw
from mwcircuit.components.measured import in_guide, touchstone

RADIUS = 9.144e-3
MEASURED, BAND = np.linspace(11e9, 13e9, 41), np.linspace(11.7e9, 12.3e9, 8)


def guide(frequency, length=0.05):
    return mw.uniform_waveguide(frequency, radius=RADIUS, length=length, wall="pec")


def nominal(part):
    """As an analyser saves it."""
    return rf.Network(frequency=part.frequency, s=part.s, z0=50)


def test_a_declared_guide_cascades_with_no_false_mismatch(tmp_path):
    file = mw.write_touchstone(nominal(guide(MEASURED)), tmp_path / "guide.s2p")
    part = touchstone(BAND, file=file, guide_radius=RADIUS)
    for chain in (mw.cascade(guide(BAND), part, guide(BAND)), guide(BAND) ** part ** guide(BAND)):
        assert mw.vswr(chain).max() < 1 + 1e-6
        np.testing.assert_allclose(chain.s, guide(BAND, 0.15).s, atol=1e-3)


def test_our_own_guide_file_needs_no_declaration(tmp_path):
    file = mw.write_touchstone(guide(MEASURED), tmp_path / "guide.s2p")
    assert mw.vswr(mw.cascade(guide(BAND), touchstone(BAND, file=file))).max() < 1 + 1e-6
    with pytest.raises(mw.InputError, match="already known"):
        touchstone(BAND, file=file, guide_radius=0.01)


def test_declared_ports_are_those_of_our_own_parts():
    step = mw.circular_waveguide(BAND, mw.Profile([0, 0], [RADIUS, 0.011]), model="single-mode")
    for part, how in [
        (step, {"radius_out": 0.011}),
        (mw.dual_polarized(guide(BAND)), {}),
        (mw.probe(BAND, radius=RADIUS), {"side": "in"}),
    ]:
        declared = in_guide(nominal(part), radius=RADIUS, **how)
        assert declared.port_names == part.port_names
        np.testing.assert_allclose(declared.z0, part.z0, rtol=1e-12)
        assert (declared.s == part.s).all()


def test_declaring_an_amplifier_in_guide_keeps_its_noise_figure(tmp_path):
    amplifier = load(tmp_path, version_1(rows=ROWS + NOISE))[::3]
    declared = in_guide(amplifier, radius=0.1, side="in")
    assert declared.nf(declared.z0[:, 0]) == pytest.approx(amplifier.nf(50))


def test_doubtful_declarations(tmp_path):
    with pytest.warns(mw.ModelWarning, match="cut off"):
        in_guide(nominal(guide(BAND)), radius=RADIUS / 2)
    with pytest.raises(mw.InputError, match="needs side"):
        in_guide(nominal(mw.probe(BAND, radius=RADIUS)), radius=RADIUS)
    file = mw.write_touchstone(guide(BAND), tmp_path / "guide.s2p")
    with pytest.raises(mw.InputError, match="need a guide_radius"):
        touchstone(BAND, file=file, guide_side="in")


DESIGN = """format = 1
[sweep]
start = "11.7GHz"
stop = "12.3 ghz"
points = 8

[[part]]
kind = "uniform_waveguide"
radius = "360 mil"
length = "0.583 in"
wall = "pec"

[[part]]  # measured at 20 °C
kind = "touchstone"
file = 'bench\\guide.s2p'
guide_radius = "0.36 in"

[[limit]]
quantity = "vswr"
max = 1.000001
"""


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_design_saved_by_notepad_finds_the_file_beside_it(tmp_path, encoding):
    (tmp_path / "bench").mkdir()
    mw.write_touchstone(nominal(guide(MEASURED)), tmp_path / "bench" / "guide.s2p")
    design = tmp_path / "design.toml"
    design.write_text(DESIGN, encoding=encoding, newline="\r\n")
    assert mw.run_design(design).passed
    design.write_text(DESIGN.replace("12.3 ghz", "14 GHz"), encoding=encoding)
    with pytest.raises(mw.InputError, match="never extrapolated"):
        mw.run_design(design)
