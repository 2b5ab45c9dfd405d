"""The waveguide-to-coax probe."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from random_parts import assert_passive_and_reciprocal, gains

import mwcircuit as mw
from mwcircuit import ports
from mwcircuit.engine.guide import cutoff

RADIUS = 9.144e-3
SWEEP = np.array([0, 5e9, cutoff(RADIUS), 11e9, 12e9])


def test_by_default_it_takes_x_and_absorbs_y():
    probe = mw.probe(12e9, radius=RADIUS)
    assert_allclose(probe.s[0], [[0, 0, 1], [0, 0, 0], [1, 0, 0]])
    assert ports.layout(probe).is_feed
    assert probe.port_names[-1] == "out coax"


def test_it_shows_its_stated_loss_and_match():
    probe = mw.probe(12e9, radius=RADIUS, loss_db=0.3, vswr=1.5, reflection_phase_deg=90)
    assert mw.reflection(probe) == pytest.approx(0.2j)
    assert mw.dissipation_loss_db(probe) == pytest.approx(0.3)
    assert mw.mismatch_loss_db(probe) == pytest.approx(0.1773, abs=1e-4)  # any VSWR table


def test_the_reflected_wave_sees_a_shorted_pipe_through_cutoff():
    probe = mw.probe(
        SWEEP, radius=RADIUS, other_polarization="reflected", short_distance=0.03, wall="brass"
    )
    shape = mw.Profile([0, 0.03], [RADIUS] * 2)
    pipe = mw.circular_waveguide(SWEEP, shape, wall="brass", model="single-mode")
    assert_allclose(probe.s[:, 1, 1], mw.reflection(pipe, load="short"), atol=1e-9)


def test_random_probes_are_passive_and_reciprocal():
    rng = np.random.default_rng(2)
    for _ in range(20):
        match = {"vswr": rng.uniform(1, 9), "reflection_phase_deg": rng.uniform(-180, 180)}
        behind = {"other_polarization": "reflected", "short_distance": rng.uniform(0, 0.1)}
        lossy = mw.probe(SWEEP, radius=RADIUS, loss_db=rng.uniform(0, 3), **match, **behind)
        assert_passive_and_reciprocal(lossy)
        assert_allclose(gains(mw.probe(SWEEP, radius=RADIUS, wall="pec", **match, **behind)), 1)


@pytest.mark.parametrize(
    ("change", "complaint"),
    [
        ({"radius": 0}, "radius must be greater than 0"),
        ({"vswr": 0.5}, "vswr must be at least 1"),
        ({"short_distance": 0.01}, 'needs other_polarization = "reflected"'),
        ({"wall": "coper"}, "Did you mean 'copper'"),
    ],
)
def test_bad_input(change, complaint):
    with pytest.raises(mw.InputError, match=complaint):
        mw.probe(12e9, **{"radius": RADIUS} | change)


def test_a_sweep_wholly_below_cutoff_warns():
    with pytest.warns(mw.ModelWarning, match="cut off"):
        mw.probe(12, radius=0.009)
