"""Dual-mode horns from a specification."""

import numpy as np
import pytest

import mwcircuit as mw
from mwcircuit.antenna.dual_mode import equalizing_conversion
from mwcircuit.engine.guide import TE11_ROOT, TM11_ROOT
from mwcircuit.units import inch

WAVELENGTH = 299792458 / 12e9
FEED = {"radius": 0.36 * inch, "passband": (11.9e9, 12.1e9)}


@pytest.mark.parametrize("across", [1.25, 3.0])
def test_the_1972_horns_have_equal_beams(across):
    design = mw.design_horn(mouth_diameter=across * WAVELENGTH, **FEED)
    pattern = mw.horn_pattern(12e9, design.profile)
    assert pattern.beamwidth_deg("E", 10) == pytest.approx(pattern.beamwidth_deg("H", 10), abs=0.2)
    # The report measured 28 dB on the smaller horn.
    assert pattern.peak_cross_polar_db() < -28
    assert design.meets_specification
    assert mw.vswr(design.network(np.linspace(11.9e9, 12.1e9, 11)), port=1).max() < 1.1
    if across == 3:
        te, tm = (np.sqrt(1 - (root / (3 * np.pi)) ** 2) for root in (TE11_ROOT, TM11_ROOT))
        factor = equalizing_conversion(12e9, diameter=3 * WAVELENGTH)[0]
        ratio = factor**2 * tm / te / (TE11_ROOT**2 - 1)
        assert design.tm11_share == pytest.approx(ratio / (1 + ratio), rel=0.3)


def test_a_wanted_share_and_phase_reach_the_mouth():
    design = mw.design_horn(
        radius=0.03, mouth_diameter=0.1, passband=(4e9, 4e9), tm11_share=0.15, tm11_phase_deg=-25
    )
    s = mw.circular_waveguide(4e9, design.profile, modes_out=("TE11", "TM11")).s[0, 1:, 0]
    assert abs(s[1]) ** 2 / (abs(s) ** 2).sum() == pytest.approx(0.15, abs=2e-3)
    assert np.degrees(np.angle(s[1] / s[0])) == pytest.approx(-25, abs=0.5)


def test_planes_that_agree_at_one_angle_alone_are_not_equal_beams():
    with pytest.warns(mw.ModelWarning, match="No step.*equal beams"):
        design = mw.design_horn(mouth_diameter=0.06, phasing_radius=0.03, **FEED)
    assert design.e_plane_beamwidth_deg != pytest.approx(design.h_plane_beamwidth_deg, rel=0.05)
    assert not design.meets_specification


def test_an_impossible_share_says_so():
    with pytest.warns(mw.ModelWarning, match="No step"):
        design = mw.design_horn(mouth_diameter=1.33 * WAVELENGTH, tm11_share=0.99, **FEED)
    assert not design.meets_specification
    assert "misses" in repr(design)


@pytest.mark.parametrize(
    ("change", "complaint"),
    [
        ({"mouth_diameter": WAVELENGTH}, "TM11 is cut off"),
        ({"radius": 0.005}, "passband must lie"),
        ({"passband": (10e9, 13e9)}, "narrow-band"),
        ({"tm11_phase_deg": 10}, "needs tm11_share"),
        ({"tm11_share": 1.5}, "tm11_share"),
    ],
)
def test_bad_input(change, complaint):
    with pytest.raises(mw.InputError, match=complaint):
        mw.design_horn(**FEED | {"mouth_diameter": 3 * WAVELENGTH} | change)
