"""The horn's open end, and its place in a feed."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from random_parts import assert_passive_and_reciprocal
from round_parts import A, wall

import mwcircuit as mw
from mwcircuit.constants import ETA0
from mwcircuit.units import mm

BAND = np.array([11.72e9, 12e9, 12.5e9])
PIPE = wall((0, A), (0, A))
DUAL = wall((0, A), (25, 13.2), (31, 13.2), (31, 15.614), (61.5, 15.614))


@pytest.mark.parametrize("shape", [PIPE, DUAL], ids=["pipe", "dual mode"])
def test_half_space_reflects_as_a_very_wide_guide_does(shape):
    """A guide far wider than the mouth is half space, once its own resonances are averaged out."""
    radius = 300.0
    f = 12.1e9 + np.linspace(0, 299792458 / (2 * radius * mm), 240, endpoint=False)
    with pytest.warns(mw.ModelWarning, match="not a port"):
        wide = mw.circular_waveguide(f, shape + wall((0, radius), (0, radius)), tolerance=1e-2)
    assert abs(np.mean(wide.s[:, 0, 0] - mw.horn(f, shape).s[:, 1, 1])) < 2e-3


def test_what_is_not_reflected_is_radiated():
    horn = mw.horn(BAND, DUAL, wall="pec")
    assert_allclose(horn.s.conj().swapaxes(1, 2) @ horn.s, [np.eye(2)] * 3, atol=1e-9)
    angle = np.linspace(0, 90, 721)
    e, h = horn.params["aperture"].far_field(angle)
    intensity = (abs(e) ** 2 + abs(h) ** 2) * np.pi / (2 * ETA0) * np.sin(np.radians(angle))
    assert_allclose(np.trapezoid(intensity, np.radians(angle)), abs(horn.s[:, 0, 1]) ** 2, 1e-4)
    assert_allclose(np.angle(e[:, 0] / horn.s[:, 0, 1]), 0, atol=1e-9)


def test_a_lossy_horn_is_passive_through_cutoff_and_written_either_way():
    f = np.linspace(5e9, 13e9, 81)
    horn = mw.horn(f, DUAL, tolerance=1e-2)
    assert_passive_and_reciprocal(horn)
    assert_allclose(mw.horn(f, DUAL.reversed(), tolerance=1e-2).s, horn.s, atol=1e-6)
    assert_allclose(horn.z0[:, 0], ETA0)


def test_the_estimate_bounds_the_error():
    horn, finer = mw.horn(BAND, DUAL), mw.horn(BAND, DUAL, tolerance=2e-4)
    assert abs(horn.s - finer.s).max() < horn.params["estimated_error"] <= 1e-3


def test_a_polarizer_turns_the_horns_echo_into_the_absorbed_polarization():
    horn = mw.horn(12e9, PIPE, wall="pec")
    depths = [3.754 * mm, 4.512 * mm, 3.754 * mm]
    pins = mw.pin_polarizer(12e9, radius=A * mm, pin_diameter=1.6e-3, depths=depths, spacing=6.5e-3)
    probe = mw.probe(12e9, radius=A * mm)
    assert mw.vswr(mw.cascade(horn, probe)) > 1.15
    assert mw.vswr(mw.cascade(horn, pins, probe)) < 1.04


def test_an_overmoded_throat_warns_and_dc_is_refused():
    with pytest.warns(mw.ModelWarning, match="TM11.*Narrow the throat"):
        mw.horn(12e9, wall((0, 16), (0, 22), (10, 22)))
    with pytest.raises(mw.InputError, match="frequency"):
        mw.horn([0, 12e9], PIPE)
