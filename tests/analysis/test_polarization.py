"""Axial ratio, handedness and cross-polarization."""

import numpy as np
import pytest
import skrf as rf
from numpy.testing import assert_allclose

import mwcircuit as mw

F, RADIUS = 12e9, 9.144e-3


def plate(delay_deg, angle_deg=45.0, reflections=(0, 0)):
    """A plain four-port that delays the field along an axis `angle_deg` from x towards y."""
    c, s = np.cos(np.radians(angle_deg)), np.sin(np.radians(angle_deg))
    turn = np.array([[c, -s], [s, c]])
    through = turn @ np.diag([np.exp(-1j * np.radians(delay_deg)), 1]) @ turn.T
    back = turn @ np.diag(reflections) @ turn.T
    return rf.Network(f=[F], s=[np.block([[back, through], [through, back]])], z0=50)


def feed(angle_deg=45, **probe):
    pins = mw.pin_polarizer(
        F, radius=RADIUS, susceptances=[0.6, 0.8, 0.6], spacing=0.01016, angle_deg=angle_deg
    )
    return mw.cascade(pins, mw.probe(F, radius=RADIUS, **probe))


def traced(field, towards_z):
    """The hand and the axial ratio in dB, from the tip of the real field over one cycle."""
    tip = (np.exp(2j * np.pi * np.arange(3600) / 3600)[:, None] * field).real
    spin = tip[0, 0] * tip[1, 1] - tip[0, 1] * tip[1, 0]
    reach = np.hypot(*tip.T)
    # IEEE: with the thumb along the direction of travel, the right hand's fingers follow the tip.
    return "RHCP" if spin * towards_z > 0 else "LHCP", 20 * np.log10(reach.max() / reach.min())


@pytest.mark.parametrize("port", range(4))
def test_hand_and_axial_ratio_follow_the_tip_of_the_field(port):
    rng = np.random.default_rng(port)
    for _ in range(10):
        network = plate(rng.uniform(30, 150), rng.choice([-1, 1]) * rng.uniform(20, 70))
        far, towards_z = (slice(2, 4), 1) if port < 2 else (slice(0, 2), -1)
        hand, ratio = traced(network.s[0, far, port], towards_z)
        assert mw.handedness(network, port=port) == hand
        assert mw.axial_ratio_db(network, port=port) == pytest.approx(ratio, abs=1e-3)


@pytest.mark.parametrize(("delay_deg", "ratio_db"), [(90, 0), (87, 0.455), (84.4, 0.85)])
def test_axial_ratio_of_a_phase_error(delay_deg, ratio_db):
    assert mw.axial_ratio_db(plate(delay_deg)) == pytest.approx(ratio_db, abs=1e-3)


@pytest.mark.parametrize(("ratio_db", "discrimination_db"), [(1, 24.81), (3, 15.34)])
def test_the_handbook_cross_polar_discrimination(ratio_db, discrimination_db):
    network = plate(0)
    network.s[0, 2:, 0] = mw.elliptical(axial_ratio_db=ratio_db, handedness="LHCP", tilt_deg=25)
    assert mw.handedness(network) == "LHCP"
    assert mw.axial_ratio_db(network) == pytest.approx(ratio_db)
    assert mw.cross_polar_discrimination_db(network) == pytest.approx(discrimination_db, abs=0.005)


@pytest.mark.parametrize("network", [plate(0), plate(180, 30), plate(90, 0), plate(0) - plate(0)])
def test_a_linear_wave_has_no_hand(network):
    assert mw.handedness(network) == "linear"
    assert mw.axial_ratio_db(network) == np.inf
    assert mw.cross_polar_discrimination_db(network) == 0


def test_cross_coupling_is_half_the_difference_of_the_two_reflections():
    network = plate(90, reflections=(0.3, 0.1))
    for port in range(4):
        assert mw.cross_coupling_db(network, port=port) == pytest.approx(20)


@pytest.mark.parametrize("angle_deg", [45, -45])
def test_a_feed_receives_the_hand_that_it_radiates(angle_deg):
    network = feed(angle_deg)
    hand = traced(network.s[0, :2, 2], -1)[0]
    assert mw.handedness(network) == hand
    power = {x: mw.delivered_power(network, polarization=x)[0] for x in ("RHCP", "LHCP")}
    wanted, unwanted = power.pop(hand), *power.values()
    assert 10 * np.log10(wanted / unwanted) == pytest.approx(
        mw.cross_polar_discrimination_db(network)[0]
    )
    assert -10 * np.log10(wanted + unwanted) == pytest.approx(mw.insertion_loss_db(network)[0])


def test_turning_the_pins_by_a_right_angle_changes_the_hand():
    assert {mw.handedness(feed(45))[0], mw.handedness(feed(-45))[0]} == {"RHCP", "LHCP"}


@pytest.mark.parametrize("named_probe", [True, False])
def test_a_measured_polarizer_makes_a_feed_that_takes_half_of_any_linear_wave(named_probe):
    measured, probe = plate(90), mw.probe(F, radius=RADIUS)
    measured.z0 = probe.z0[0, 0]
    if not named_probe:
        probe.port_names = None
    network = mw.cascade(measured, probe)
    assert mw.insertion_loss_db(network) == pytest.approx(0, abs=1e-12)
    assert mw.axial_ratio_db(network) == pytest.approx(0, abs=1e-12)
    for wave in ("x", "y", (3, -4)):
        assert_allclose(mw.delivered_power(network, polarization=wave), 0.5)


def test_reflecting_the_other_polarization_changes_the_axial_ratio():
    reflecting = feed(other_polarization="reflected", short_distance=0.005)
    assert abs(mw.axial_ratio_db(reflecting) - mw.axial_ratio_db(feed())) > 0.05


def test_bad_input():
    line = mw.line(F, z0=50, length=1)
    for call, complaint in (
        (lambda: mw.axial_ratio_db(line), "has no polarization"),
        (lambda: mw.handedness(feed(), port=0), "a feed driven at its coax"),
        (lambda: mw.cross_coupling_db(feed()), "give port=0"),
        (lambda: mw.delivered_power(line, polarization="RHCP"), "x and y inputs"),
        (lambda: mw.delivered_power(feed(), polarization="RCP"), "Did you mean 'RHCP'"),
        (lambda: mw.delivered_power(feed(), polarization=(0, 0)), "not both zero"),
    ):
        with pytest.raises(mw.InputError, match=complaint):
            call()


def test_an_amplifier_behind_a_feed_leaves_its_polarization_alone():
    pins = mw.pin_polarizer(F, radius=RADIUS, susceptances=[0.5] * 3, spacing=0.01, angle_deg=-37)
    feed = mw.cascade(pins, mw.probe(F, radius=RADIUS))
    amplified = mw.cascade(feed, mw.amplifier(F, gain_db=20, noise_figure_db=1))
    assert_allclose(mw.axial_ratio_db(amplified), mw.axial_ratio_db(feed))
    assert mw.handedness(amplified) == mw.handedness(feed) != "linear"
    with pytest.warns(mw.ModelWarning, match="Leave the amplifier out"):
        mw.insertion_loss_db(amplified)


def test_a_load_meant_for_the_coax_does_not_silently_end_the_sky():
    probe = mw.probe(F, radius=RADIUS)
    with pytest.warns(mw.ModelWarning, match="x and y ports"):
        mw.delivered_power(probe, load=50)
    assert_allclose(mw.delivered_power(probe, load=50, polarization="x"), 1)


@pytest.mark.parametrize("order", [[0, 2, 1, 3], [1, 0, 3, 2]])
def test_ports_out_of_order_are_refused(order):
    pins = mw.pin_polarizer(F, radius=RADIUS, susceptances=[0.5]).renumbered([0, 1, 2, 3], order)
    for use in (mw.insertion_loss_db, lambda x: mw.cascade(x, mw.probe(F, radius=RADIUS))):
        with pytest.raises(mw.InputError, match="renumbered"):
            use(pins)


def test_a_short_ends_a_guide_in_both_polarizations_without_a_warning():
    pins = mw.pin_polarizer(F, radius=RADIUS, susceptances=[0.5] * 3, spacing=0.01)
    ended = mw.cascade(pins, mw.load(F, impedance="short"))
    assert_allclose(mw.reflection(ended), mw.reflection(pins, load="short"))
    assert ended.port_names == pins.port_names[:2]


def test_the_plain_side_of_a_half_named_four_port_is_x_and_y():
    pins = mw.pin_polarizer(F, radius=RADIUS, susceptances=[0.5] * 3, spacing=0.01)
    plain = rf.Network(frequency=pins.frequency, s=pins.s, z0=pins.z0)
    probe = mw.probe(F, radius=RADIUS)
    for half in (pins**plain, plain**pins):
        assert_allclose(mw.axial_ratio_db(half), mw.axial_ratio_db(pins**pins))
        assert_allclose(
            mw.axial_ratio_db(mw.cascade(half, probe)),
            mw.axial_ratio_db(mw.cascade(pins, pins, probe)),
        )
