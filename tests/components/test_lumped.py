"""Lumped elements, the attenuator and loads."""

import numpy as np
import pytest
import skrf as rf
from numpy.testing import assert_allclose
from random_parts import TV
from skrf.media import DefinedGammaZ0

import mwcircuit as mw

MEDIUM = DefinedGammaZ0(rf.Frequency.from_f(TV, unit="Hz"), z0=75)
VALUES = {"resistance": 33.0, "inductance": 2e-8, "capacitance": 4e-12}
NAMES = {"resistance": "resistor", "inductance": "inductor", "capacitance": "capacitor"}


@pytest.mark.parametrize("key", VALUES)
def test_elements_agree_with_scikit_rf(key):
    value, name = VALUES[key], NAMES[key]
    assert_allclose(mw.series(TV, z0=75, **{key: value}).s, getattr(MEDIUM, name)(value).s)
    theirs = getattr(MEDIUM, f"shunt_{name}")(value)
    assert_allclose(mw.shunt(TV, z0=75, **{key: value}).s, theirs.s, atol=1e-7)


def test_several_elements_are_the_chain_of_each():
    for make, parallel in ((mw.series, False), (mw.shunt, True)):
        apart = mw.cascade(*(make(TV, **{key: value}) for key, value in VALUES.items()))
        assert_allclose(make(TV, parallel=parallel, **VALUES).s, apart.s)


@pytest.mark.parametrize(
    ("series", "shunt"),
    [
        ({"inductance": 38.8e-9}, {"capacitance": 0.92e-12}),
        ({"capacitance": 2.61e-12}, {"inductance": 46.1e-9}),
    ],
)
def test_l_sections_of_pozar_5_1(series, shunt):
    match = mw.cascade(mw.series(5e8, z0=100, **series), mw.shunt(5e8, **shunt))
    assert abs(mw.reflection(match, load=200 - 100j)) < 0.006


@pytest.mark.parametrize(
    ("make", "elements", "s11", "s21"),
    [
        (mw.series, {"capacitance": 1e-12}, 1, 0),
        (mw.series, {"inductance": 1e-9}, 0, 1),
        (mw.shunt, {"capacitance": 1e-12}, 0, 1),
        (mw.shunt, {"inductance": 1e-9}, -1, 0),
        (mw.shunt, {"inductance": 1e-9, "resistance": 0, "parallel": True}, -1, 0),
        (mw.series, {"inductance": 1e-9, "capacitance": 1e-12, "parallel": True}, 0, 1),
    ],
)
def test_at_dc_reactances_are_opens_and_shorts(make, elements, s11, s21):
    assert_allclose(make(0, **elements).s[0], [[s11, s21], [s21, s11]], atol=1e-15)


def test_a_trap_stops_its_resonance():
    trap = mw.shunt(159.154943e6, inductance=1e-7, capacitance=1e-11)
    assert mw.insertion_loss_db(trap) > 100


def test_attenuator_is_the_handbook_pi_pad():
    arm = mw.shunt(TV, resistance=96.25)
    pad = mw.cascade(arm, mw.series(TV, resistance=71.15), arm)
    assert_allclose(mw.attenuator(TV, loss_db=10).s, pad.s, atol=1e-4)


@pytest.mark.parametrize(
    ("impedance", "gamma"), [("open", 1), ("Short", -1), (np.inf, 1), (150, 0.5), (50j, 1j)]
)
def test_loads(impedance, gamma):
    assert_allclose(mw.load(TV, impedance=impedance).s[:, 0, 0], gamma, atol=1e-15)


def test_a_load_may_vary_with_frequency():
    z = 20 + 1e-7j * TV
    assert_allclose(mw.load(TV, impedance=z, z0=75).z[:, 0, 0], z)


@pytest.mark.parametrize(
    ("make", "arguments", "complaint"),
    [
        (mw.series, {}, "at least one of resistance"),
        (mw.shunt, {"capacitance": -1e-12}, "capacitance must be at least 0"),
        (mw.attenuator, {"loss_db": -3}, "loss_db must be at least 0"),
        (mw.attenuator, {"loss_db": [1, 2]}, "one for each of the 9 frequencies"),
        (mw.load, {"impedance": -5 + 1j}, "resistance of zero or more"),
        (mw.load, {"impedance": np.nan}, "must be a number"),
    ],
)
def test_bad_input(make, arguments, complaint):
    with pytest.raises(mw.InputError, match=complaint):
        make(TV, **arguments)
