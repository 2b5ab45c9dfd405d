"""Limits and their margins."""

import numpy as np
import pytest

import mwcircuit as mw
from mwcircuit.analysis.limits import Figure

F = np.array([0, 1e9, 2e9, 3e9])
PAD = mw.attenuator(F, loss_db=[1, 2, 5, 3])


@pytest.mark.parametrize(
    ("limit", "value", "frequency", "margin"),
    [
        ({"max": 6}, 5, 2e9, 1),
        ({"max": 4}, 5, 2e9, -1),
        ({"min": 0.5, "max": 7}, 1, 0, 0.5),
        ({"max": 3, "band": (0, 1e9)}, 2, 1e9, 1),
        ({"max": 3, "band": (1e9, 1.5e9)}, 3.5, 1.5e9, -0.5),
        ({"min": 3, "at": 2.5e9}, 4, 2.5e9, 1),
    ],
)
def test_the_worst_case(limit, value, frequency, margin):
    check = mw.Limit("insertion_loss_db", **limit).check(PAD)
    assert (check.value, check.frequency, check.margin) == pytest.approx((value, frequency, margin))
    assert check.passed == (margin > 0)


@pytest.mark.parametrize("loss_db", [0, 0.05, 1, 3, 6, 10, 20])
def test_a_value_on_its_bound_passes_but_one_just_beyond_does_not(loss_db):
    pad = mw.attenuator(F, loss_db=loss_db)
    assert mw.Limit("insertion_loss_db", min=loss_db, max=loss_db).check(pad).passed
    assert not mw.Limit("insertion_loss_db", max=loss_db - 1e-9).check(pad).passed


def test_tiny_quantities_are_judged_on_their_own_scale():
    assert not mw.Limit("p", min=2e-16).check(Figure("Power", "W", np.array(1e-16))).passed


def test_an_infinite_figure_has_an_infinite_margin():
    assert mw.Limit("return_loss_db", min=20, at=0.5e9).check(PAD).margin == np.inf


def test_the_worst_member_is_named():
    levels = Figure("Level", "dBmV", np.array([[5, 4, 3, 2], [9, 1, 8, 7]]), F, ("near", "far"))
    check = mw.Limit("level", min=0).check(levels)
    assert (check.member, check.frequency, check.margin) == ("far", 1e9, 1)


@pytest.mark.parametrize(
    ("limit", "complaint"),
    [
        ({}, "needs a min, a max or both"),
        ({"min": 2, "max": 1}, "min above its max"),
        ({"max": np.nan}, "finite"),
        ({"max": 2, "band": (2e9, 1e9)}, r"\(low, high\)"),
        ({"max": 2, "band": (1e9, 2e9), "at": 1e9}, "band or at"),
        ({"max": 2, "band": (1e9, 4e9)}, "outside the sweep"),
        ({"max": 2, "quantity": "vsvr"}, "Did you mean 'vswr'"),
    ],
)
def test_bad_limit(limit, complaint):
    with pytest.raises(mw.InputError, match=complaint):
        mw.Limit(**{"quantity": "vswr"} | limit).check(PAD)
