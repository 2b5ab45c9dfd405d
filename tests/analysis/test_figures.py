"""Match, loss and delay."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from random_parts import TV, random_network, random_part

import mwcircuit as mw
from mwcircuit.analysis.drive import Source
from mwcircuit.constants import C0
from mwcircuit.engine.guide import cutoff

RADIUS = 9.144e-3


@pytest.mark.parametrize(
    ("vswr", "return_loss_db", "mismatch_db"),
    [(1.2, 20.83, 0.036), (1.5, 13.98, 0.177), (2, 9.54, 0.512), (3, 6.02, 1.249)],
)
def test_the_handbook_vswr_table(vswr, return_loss_db, mismatch_db):
    load = mw.load(1e9, impedance=50 / vswr)
    assert mw.vswr(load) == pytest.approx(vswr)
    assert mw.return_loss_db(load) == pytest.approx(return_loss_db, abs=0.005)
    assert mw.mismatch_loss_db(load) == pytest.approx(mismatch_db, abs=0.0005)


@pytest.mark.parametrize("port", [0, 1])
def test_figures_agree_with_scikit_rf(port):
    network = random_network(np.random.default_rng(8), z0=[30, 80])
    assert_allclose(mw.vswr(network, port=port), network.s_vswr[:, port, port])
    assert_allclose(mw.return_loss_db(network, port=port), -network.s_db[:, port, port])
    assert_allclose(mw.insertion_loss_db(network, port=port), -network.s_db[:, 1 - port, port])


def test_a_load_may_be_an_impedance_or_a_network():
    network, load = random_network(np.random.default_rng(9)), mw.load(TV, impedance=20 + 35j, z0=75)
    for given in (20 + 35j, load, np.full(9, 20 + 35j)):
        assert_allclose(mw.input_impedance(network, load=given), (network**load).z[:, 0, 0])


def test_a_pad_before_a_short_returns_twice_its_loss():
    pad = mw.attenuator(TV, loss_db=6)
    assert_allclose(mw.return_loss_db(pad, load="short"), 12)
    assert np.isposinf(mw.insertion_loss_db(pad, load="short")).all()


def test_total_reflection_is_infinite_at_every_frequency():
    line = mw.line(np.linspace(0, 1e9, 50), z0=50, length=1.234)
    for load in ("open", "short", 33j):
        assert np.isposinf(mw.vswr(line, load=load)).all()
        assert np.isposinf(mw.insertion_loss_db(line, load=load)).all()
    assert np.isinf(mw.input_impedance(line, load="open")[0])
    assert np.isposinf(mw.return_loss_db(line)).all()


@pytest.mark.parametrize("lossy", [True, False])
def test_insertion_loss_splits_as_the_power_does(lossy):
    rng = np.random.default_rng(10)
    for _ in range(10):
        chain = mw.cascade([random_part(rng, lossy=lossy) for _ in range(3)])
        load = complex(rng.uniform(5, 200), rng.uniform(-99, 99))
        ledger = mw.power_ledger(chain, load=load)
        whole, mismatch, heat = (
            10 ** (-figure(chain, load=load) / 10)
            for figure in (mw.insertion_loss_db, mw.mismatch_loss_db, mw.dissipation_loss_db)
        )
        assert_allclose(whole, ledger.delivered)
        assert_allclose(mismatch, 1 - ledger.returned, atol=1e-12)
        assert_allclose(mismatch * heat, whole)
        assert lossy or np.allclose(heat, 1)


def test_a_deep_lossless_stop_band_is_all_mismatch():
    shape = mw.Profile([0, 0, 0.3, 0.3], [RADIUS, 5e-3, 5e-3, RADIUS])
    choke = mw.circular_waveguide(12e9, shape, wall="pec", model="single-mode")
    assert mw.insertion_loss_db(choke) > 600
    assert mw.dissipation_loss_db(choke) == 0


@pytest.mark.parametrize("s_def", ["power", "pseudo", "traveling"])
def test_complex_references_mean_the_same_to_every_figure(s_def):
    real = random_network(np.random.default_rng(11))
    source, load = 30 + 40j, 70 - 50j
    network = real.copy()
    network.renormalize(np.tile([source, load], (9, 1)), s_def)
    power = mw.delivered_power(real, source=Source(available_power=1, impedance=source), load=load)
    assert_allclose(mw.delivered_power(network), power)
    for given in (None, load):
        assert_allclose(mw.insertion_loss_db(network, load=given), -10 * np.log10(power))
        assert_allclose(
            mw.input_impedance(network, load=given), mw.input_impedance(real, load=load)
        )
        assert_allclose(mw.vswr(network, load=given), mw.vswr(network))


def test_a_feed_is_driven_at_its_coax():
    pins = mw.pin_polarizer(12e9, radius=RADIUS, susceptances=[0.6, 0.8, 0.6], spacing=0.01016)
    feed = mw.cascade(pins, mw.probe(12e9, radius=RADIUS))
    x, y, default = (10 ** (-mw.insertion_loss_db(feed, port=at) / 10) for at in (0, 1, None))
    assert min(x, y) > 0.1
    assert default == pytest.approx(x + y)


def test_group_delay_of_a_line_on_an_uneven_sweep():
    line = mw.line(np.geomspace(1e6, 1e7, 30), z0=75, length=30, velocity_factor=0.8)
    assert_allclose(mw.group_delay(line), 125.0865e-9, rtol=1e-6)


def test_in_a_guide_group_and_phase_velocity_multiply_to_c_squared():
    f = np.linspace(1.2, 1.3, 101) * cutoff(RADIUS)
    shape = mw.Profile([0, 0.01], [RADIUS] * 2)
    pipe = mw.circular_waveguide(f, shape, wall="pec", model="single-mode")
    phase_delay = -pipe.s_rad[:, 1, 0] / (2 * np.pi * f)
    assert_allclose(mw.group_delay(pipe) * phase_delay, (0.01 / C0) ** 2, rtol=1e-4)


def test_group_delay_warns_of_a_coarse_sweep():
    with pytest.warns(mw.ModelWarning, match="too coarse"):
        mw.group_delay(mw.line(TV, z0=50, length=2)[:])  # a slice no longer knows its length


def test_bad_input():
    line, load = mw.line(1e9, z0=50, length=1), mw.load(1e9, impedance=50)
    for call, complaint in (
        (lambda: mw.vswr(line, port=2), "port must be from 0 to 1"),
        (lambda: mw.vswr(line.s), "must be a skrf.Network"),
        (lambda: mw.vswr(line, load=line), "one-port Network, not a 2-port"),
        (lambda: mw.vswr(load, load=50), "already ends in a load"),
        (lambda: mw.vswr(line, load=mw.load(TV, impedance=1)), "different frequency grid"),
        (lambda: mw.insertion_loss_db(load), "pass it as load="),
        (lambda: mw.group_delay(line), "at least two frequencies"),
    ):
        with pytest.raises(mw.InputError, match=complaint):
            call()


@pytest.mark.parametrize("pieces", [1, 2, 8])
def test_group_delay_counts_the_turns_that_a_coarse_sweep_hides(pieces):
    f = np.linspace(54e6, 1002e6, 101)
    piece = mw.line(f, z0=75, length=300 / pieces, velocity_factor=0.8)
    chain = mw.cascade(*[piece] * pieces, mw.attenuator(f, loss_db=3, z0=75))
    assert_allclose(mw.group_delay(chain), 300 / (0.8 * C0), rtol=1e-9)
    fine = mw.coax([f[50] - 1e3, f[50] + 1e3], cable="RG-6", length=30)
    coarse = mw.coax(f, cable="RG-6", length=30)
    assert mw.group_delay(coarse)[50] == pytest.approx(mw.group_delay(fine)[0], rel=1e-5)


def test_group_delay_doubts_a_length_that_the_phase_does_not_bear_out():
    f = np.linspace(54e6, 1002e6, 101)
    long, short = (mw.line(f, z0=75, length=length) for length in (40, 3))
    with pytest.warns(mw.ModelWarning, match="too coarse"):
        assert_allclose(mw.group_delay(long.inv ** (long**short)), 3 / C0, rtol=1e-6)
