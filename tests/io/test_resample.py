"""Interpolation, against parts that can be computed at any frequency."""

import numpy as np
import pytest
import skrf as rf

import mwcircuit as mw
from mwcircuit.io.resample import resample

COARSE, FINE = np.linspace(1e9, 2e9, 11), np.linspace(1e9, 2e9, 137)


def test_a_line_keeps_its_magnitude_while_its_phase_turns_144_degrees_a_point():
    line = {"z0": 50, "length": 1.2, "loss_db_per_m": 1}
    found, wanted = resample(mw.line(COARSE, **line), FINE), mw.line(FINE, **line)
    np.testing.assert_allclose(found.s, wanted.s, atol=1e-12)
    assert found.port_names == wanted.port_names


def test_a_null_between_two_points_is_crossed():
    def dip(f):
        return rf.Network(f=f, s=(f / 1e9 - 1.55) * np.exp(-4j * f / 1e9))

    np.testing.assert_allclose(resample(dip(COARSE), FINE).s, dip(FINE).s, atol=1e-12)


def test_the_phase_of_a_point_on_a_null_is_not_followed():
    found = resample(rf.Network(f=[1, 2, 3], s=[-0.1, 1e-9j, 0.1]), [1.5, 2.5])
    assert found.s.ravel() == pytest.approx([-0.05, 0.05], abs=1e-8)


def test_a_guide_port_keeps_its_exact_impedance_near_cutoff():
    guide = {"radius": 0.09, "length": 0.01}
    found = resample(mw.uniform_waveguide(COARSE, **guide), FINE)
    np.testing.assert_allclose(found.z0, mw.uniform_waveguide(FINE, **guide).z0, rtol=1e-9)


@pytest.mark.parametrize("frequency", [[0.999e9, 1.5e9], 2.001e9])
def test_nothing_is_extrapolated(frequency):
    with pytest.raises(mw.InputError, match=r"from 1 GHz to 2 GHz.*never extrapolated"):
        resample(mw.line(COARSE, z0=50, length=1), frequency)


def test_a_band_edge_may_be_off_by_rounding():
    point = mw.line(1e9, z0=50, length=1)
    assert (resample(point, 1e9 + 1e-3).s == point.s).all()
