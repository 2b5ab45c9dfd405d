"""Passivity and reciprocity."""

import numpy as np
import pytest
import skrf as rf

import mwcircuit as mw
from mwcircuit.analysis.sanity import sanity_check


def test_gain_that_no_single_element_shows():
    s = np.array([np.full((2, 2), 0.4), np.full((2, 2), 0.6)])
    found = sanity_check(rf.Network(f=[1e9, 2e9], s=s))
    assert (found.passive, found.reciprocal) == (False, True)
    assert (found.largest_gain, found.gain_frequency) == pytest.approx((1.2, 2e9))


def test_an_isolator_is_passive_and_not_reciprocal():
    found = sanity_check(rf.Network(f=[1e9], s=[[[0, 0], [1, 0]]]))
    assert (found.passive, found.reciprocal, found.largest_asymmetry) == (True, False, 1)


@pytest.mark.parametrize("s_def", ["power", "pseudo", "traveling"])
def test_complex_references_raise_no_false_alarm(s_def):
    line = mw.line([1e9], z0=50, length=0.1)
    line.renormalize(np.array([[20 + 40j, 90 - 30j]]), s_def=s_def)
    found = sanity_check(line, tolerance=1e-6)
    assert (found.passive, found.reciprocal) == (True, True)
