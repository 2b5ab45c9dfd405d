"""The single-mode model of round guide: above, at and below cutoff."""

import numpy as np
import pytest
import skrf as rf
from numpy.testing import assert_allclose
from random_parts import assert_passive_and_reciprocal, gains
from reference_data import columns
from skrf.media import CircularWaveguide

import mwcircuit as mw
from mwcircuit.engine.guide import cutoff
from mwcircuit.units import inch

RADIUS = 0.36 * inch
CUTOFF = cutoff(RADIUS)
PASSBAND = np.linspace(11.94e9, 12.06e9, 121)


def solve(frequency, profile, **options):
    return mw.circular_waveguide(frequency, profile, model="single-mode", **options)


def pipe(frequency, length, radius=RADIUS, **options):
    return solve(frequency, mw.Profile([0, length], [radius] * 2), **options)


def nasa_filter(frequency, **options):
    table = columns("nasa_filter_profile.csv")
    half = mw.Profile(table["z_in"] * inch, table["radius_in"] * inch)
    return solve(frequency, half + half.reversed(), **options)


@pytest.mark.parametrize(
    ("wall", "rejection_db", "vswr", "loss_db"),
    [("pec", 11.59, 1.105, 0.007), (3.5e7, 11.55, 1.098, 0.118)],
)
def test_the_1972_filter(wall, rejection_db, vswr, loss_db):
    stop, middle = mw.insertion_loss_db(nasa_filter([11.82e9, 12e9], wall=wall))
    assert stop == pytest.approx(rejection_db, abs=0.01)
    assert middle == pytest.approx(loss_db, abs=0.001)
    assert mw.vswr(nasa_filter(PASSBAND, wall=wall)).max() == pytest.approx(vswr, abs=0.001)


def test_the_1972_filter_with_perfect_walls():
    network = nasa_filter([11.76e9, 11.9e9], wall="pec")
    assert mw.insertion_loss_db(network)[0] == pytest.approx(20.82, abs=0.01)
    assert network.s[1, 0, 0] == pytest.approx(0.38758 + 0.14856j, abs=1e-4)


def test_a_thousandth_of_an_inch_costs_the_1972_filter_half_its_rejection():
    oversize = nasa_filter(11.82e9, wall="pec", radius_offset=0.001 * inch)
    assert mw.insertion_loss_db(oversize) == pytest.approx(5.0, abs=0.05)


@pytest.mark.parametrize(("wall", "beta"), [("gold", 208.6), ("pec", 208.5)])
def test_the_filled_guide_of_pozar_3_2(wall, beta):
    filled = {"radius": 5e-3, "dielectric": 2.08, "loss_tangent": 4e-4, "wall": wall}
    phase = np.angle(pipe(14e9, 0.01, **filled).s[0, 1, 0])
    assert -phase / 0.01 == pytest.approx(beta, abs=0.05)
    if wall == "gold":
        assert mw.insertion_loss_db(pipe(14e9, 1, **filled)) == pytest.approx(2.07, abs=0.005)


def test_wall_loss_agrees_with_scikit_rf_well_above_cutoff():
    band = rf.Frequency(11, 18, 8, "GHz")
    theirs = CircularWaveguide(band, r=RADIUS, rho=1 / 5.8e7).gamma.real * 8.685889638
    assert_allclose(mw.insertion_loss_db(pipe(band, 1)), theirs, rtol=1e-3)


def test_roughness_at_most_doubles_the_loss():
    smooth, fine, coarse = (
        mw.insertion_loss_db(pipe(12e9, 1, roughness=x))[0] for x in (0, 0.5e-6, 50e-6)
    )
    assert smooth < fine < coarse
    assert coarse / smooth == pytest.approx(2, abs=0.001)


def test_a_piston_attenuator_gives_16_db_for_each_radius():
    short, long = (mw.insertion_loss_db(pipe([0, 3e7], n * RADIUS, wall="pec")) for n in (9, 10))
    assert_allclose(long - short, 15.99, atol=0.005)


@pytest.mark.parametrize("wall", ["pec", "copper"])
def test_the_circuit_is_smooth_through_cutoff(wall):
    abcd = pipe(CUTOFF * (1 + np.array([-1e-9, 0, 1e-9])), 0.05, wall=wall).a
    assert_allclose(abcd, abcd[[1, 1, 1]], rtol=1e-5, atol=1e-6)
    # At cutoff a lossless guide is a series inductance of μ0 for each metre.
    assert abcd[1, 0, 1] == pytest.approx(8j * np.pi**2 * 1e-7 * CUTOFF * 0.05, rel=0.02)


@pytest.mark.parametrize("wall", ["pec", "copper"])
def test_ten_metres_of_cut_off_guide(wall):
    f = [0, 1e9, 9e9, CUTOFF, 12e9]
    network = pipe(f, 10, wall=wall)
    assert_passive_and_reciprocal(network)
    assert (mw.insertion_loss_db(network)[:3] > 6000).all()
    assert_allclose(network.s[:3, 0, 0], pipe(f, 1, wall=wall).s[:3, 0, 0], atol=1e-12)
    for figure in (mw.vswr, mw.mismatch_loss_db, mw.dissipation_loss_db, mw.delivered_power):
        assert not np.isnan(figure(network)).any()


def test_random_profiles_obey_the_laws():
    rng = np.random.default_rng(3)
    f = np.sort([0, CUTOFF, *rng.uniform(1e9, 16e9, 12)])

    def shape(start):
        lengths = rng.uniform(0, 0.01, 4) * rng.integers(2, size=4)
        return mw.Profile(np.cumsum([0, *lengths]), [start, *rng.uniform(7e-3, 11e-3, 4)])

    for _ in range(20):
        first = shape(RADIUS)
        second = shape(first.radius[-1])
        whole = solve(f, first + second)
        assert_passive_and_reciprocal(whole)
        assert_allclose(gains(solve(f, first, wall="pec")), 1, atol=1e-9)
        assert_allclose(solve(f, (first + second).reversed()).s, whole.flipped().s, atol=1e-6)
        assert_allclose(mw.cascade(solve(f, first), solve(f, second)).s, whole.s, atol=1e-6)


@pytest.mark.parametrize(
    ("change", "complaint"),
    [
        ({"length": -0.1}, "negative length"),
        ({"radius": 0}, r"radius\[0\] must be greater than 0"),
        ({"radius": np.nan}, "must be a finite number"),
        ({"wall": "unobtainium"}, "Unknown metal 'unobtainium'. Choose from: alumin"),
        ({"frequency": range(10**12)}, "too large to hold"),
    ],
)
def test_bad_input(change, complaint):
    with pytest.raises(mw.InputError, match=complaint):
        pipe(**{"frequency": 12e9, "length": 0.1} | change)
