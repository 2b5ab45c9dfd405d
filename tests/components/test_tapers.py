"""Impedance laws along round guide and along TEM line."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from random_parts import assert_passive_and_reciprocal
from reference_data import columns

import mwcircuit as mw
from mwcircuit.constants import C0
from mwcircuit.engine import taper_laws
from mwcircuit.units import inch

NASA = {"radius_in": 0.36 * inch, "radius_out": 0.2915 * inch, "length": 2.75 * inch}
LAWS = [
    {"law": "raised-cosine"},
    {"law": "Tang"},
    {"law": "exponential"},
    {"law": "klopfenstein", "max_reflection": 0.02},
    {"law": "hecken", "max_reflection": 0.02},
    {"law": lambda x: x**2},
]


def reflection(beta_length, z_out=50, **law):
    """|Γ| of a metre of tapered line from 100 Ω, against its electrical length in radians."""
    f = np.asarray(beta_length) * C0 / (2 * np.pi)
    return abs(mw.tapered_line(f, z_in=100, z_out=z_out, length=1, **law).s[:, 0, 0])


@pytest.mark.parametrize(("f0", "dz", "dr"), [(11.9979e9, 2e-4, 3e-5), (12e9, 3e-3, 1.2e-4)])
def test_the_1972_table(f0, dz, dr):
    table, taper = columns("nasa_filter_profile.csv"), mw.raised_cosine_taper(f0=f0, **NASA)
    assert_allclose(taper.z / inch, table["z_in"][:41], atol=dz, rtol=0)
    assert_allclose(taper.radius / inch, table["radius_in"][:41], atol=dr, rtol=0)


@pytest.mark.parametrize("law", LAWS)
@pytest.mark.parametrize("radii", [(9e-3, 7.5e-3), (7.5e-3, 11e-3)])
def test_every_law_runs_steadily_between_its_ends(law, radii):
    taper = mw.taper(radius_in=radii[0], radius_out=radii[1], length=0.07, f0=12e9, **law)
    assert (taper.radius[0], taper.radius[-1], taper.length) == (*radii, 0.07)
    assert (np.diff(taper.radius) * (radii[1] - radii[0]) > 0).all()
    assert (np.diff(taper.z) == 0).sum() == (2 if law["law"] == "klopfenstein" else 0)


def test_equal_radii_give_a_pipe():
    pipe = mw.raised_cosine_taper(radius_in=0.01, radius_out=0.01, length=0.1, f0=12e9)
    assert_allclose(pipe.radius, 0.01)


def test_electrical_length_matches_far_better_than_tang_near_cutoff():
    f = np.linspace(11.94e9, 12.06e9, 25)

    def worst(law):
        taper = mw.taper(f0=12e9, law=law, **NASA)
        whole = mw.highpass_filter(f, taper=taper, bore_length=0.25 * inch, model="single-mode")
        return mw.vswr(whole).max()

    assert worst("raised-cosine") < 1.2 < 1.5 < worst("tang")


@pytest.mark.parametrize("law", LAWS[2:5])
def test_a_guide_taper_reflects_as_a_line_of_its_electrical_length(law):
    f0, root = 12e9, 1.841184
    taper = mw.taper(radius_in=9e-3, radius_out=7.8e-3, length=0.07, f0=f0, sections=400, **law)
    guide = mw.circular_waveguide(f0, taper, wall="pec", model="single-mode")
    theta = np.trapezoid(np.sqrt((2 * np.pi * f0 / C0) ** 2 - (root / taper.radius) ** 2), taper.z)
    z_in, z_out = guide.z0[0].real
    line = reflection([theta], z_out=100 * z_out / z_in, **law)
    assert abs(guide.s[0, 0, 0]) == pytest.approx(line[0], abs=5e-4)


def test_klopfenstein_of_pozar_5_8():
    assert taper_laws.klopfenstein(np.log(50 / 100), 0.02)[1] == pytest.approx(3.545, abs=1e-3)
    length = np.linspace(0.5, 6, 551) * np.pi
    gamma = reflection(length, law="klopfenstein", max_reflection=0.02)
    assert length[np.argmax(gamma < 0.0202)] / np.pi == pytest.approx(1.13, abs=0.02)
    peaks = gamma[1:-1][(gamma[1:-1] > gamma[:-2]) & (gamma[1:-1] > gamma[2:])]
    assert len(peaks) >= 4
    assert_allclose(peaks, 0.02, rtol=0.02)


def test_hecken_has_its_ripple_in_the_first_sidelobe_and_less_after():
    gamma = reflection(np.linspace(0.5, 6, 551) * np.pi, law="hecken", max_reflection=0.02)
    peaks = gamma[1:-1][(gamma[1:-1] > gamma[:-2]) & (gamma[1:-1] > gamma[2:])]
    assert peaks[0] == pytest.approx(0.02, rel=0.02)
    assert (np.diff(peaks) < 0).all()


def test_a_gentle_exponential_line_has_nulls_at_each_half_wave():
    assert reflection(np.pi * np.arange(1, 5), z_out=99, law="exponential").max() < 1e-7


@pytest.mark.parametrize("law", LAWS)
def test_a_tapered_line_is_lossless_and_at_dc_a_plain_step(law):
    line = mw.tapered_line([0, 1e8, 1e9], z_in=100, z_out=50, length=0.5, sections=20, **law)
    assert_passive_and_reciprocal(line)
    assert mw.vswr(line)[0] == pytest.approx(2)
    assert_allclose(mw.dissipation_loss_db(line), 0, atol=1e-10)


@pytest.mark.parametrize(
    ("change", "complaint"),
    [
        ({"radius_out": 0}, "radius_out must be greater than 0"),
        ({"length": -1}, "length must be greater than 0"),
        ({"f0": 11e9}, "cuts off at 11.86"),
        ({"sections": 2.5}, "sections must be a whole number"),
        ({"sections": 10**9}, "from 1 to 100,000"),
        ({"law": "klopfenstien"}, "Did you mean 'klopfenstein'"),
        ({"law": "hecken"}, "need max_reflection"),
        ({"law": "hecken", "max_reflection": 0.9}, "which a plain step"),
        ({"law": lambda x: 2 * x}, "runs from 0 to 2"),
        ({"law": lambda x: 0.5}, "a finite number for each"),
    ],
)
def test_bad_taper(change, complaint):
    with pytest.raises(mw.InputError, match=complaint):
        mw.taper(**NASA | {"f0": 12e9} | change)


def test_a_coarse_tapered_line_is_refused():
    with pytest.raises(mw.InputError, match="at least 134 sections"):
        mw.tapered_line(1e10, z_in=50, z_out=100, length=1, sections=100)
