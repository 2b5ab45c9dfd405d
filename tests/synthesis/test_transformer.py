"""Multi-section transformers. Check values are from Pozar, Microwave Engineering, 4th ed."""

import numpy as np
import pytest
import skrf as rf

import mwcircuit as mw
from mwcircuit.units import GHz, MHz, mm


def gamma(design, x):
    """|Γ| at frequencies that are `x` times the centre."""
    return np.abs(design.network(np.asarray(x) * GHz, f0=GHz).s[:, 0, 0])


@pytest.mark.parametrize(
    ("ratio", "options", "table"),
    [
        (2, {"response": "maximally-flat"}, [1.1892, 1.6818]),
        (10, {"response": "maximally-flat"}, [1.7783, 5.6233]),
        (4, {"response": "maximally-flat"}, [1.1907, 2.0, 3.3594]),
        (10, {"response": "binomial"}, [1.1613, 2.0651, 4.8424, 8.6110]),
        (2, {"max_reflection": 0.05}, [1.2193, 1.6402]),
        (10, {"max_reflection": 0.05}, [1.8233, 5.4845]),
    ],
)
def test_published_tables(ratio, options, table):
    up = mw.design_transformer(z_in=1, z_out=ratio, sections=len(table), **options)
    down = mw.design_transformer(z_in=ratio, z_out=1, sections=len(table), **options)
    assert up.impedances == pytest.approx(table, rel=5e-5)
    assert down.impedances == pytest.approx(table[::-1], rel=5e-5)


def test_quarter_wave_of_example_5_5():
    design = mw.design_transformer(z_in=50, z_out=10, sections=1, max_vswr=1.5)
    assert design.impedances == pytest.approx([22.36], abs=0.005)
    assert design.bandwidth == pytest.approx(0.29, abs=0.005)


def test_klopfenstein_passband_of_example_5_8():
    turn = np.linspace(1, 4, 601)  # βL over π, in a line one metre long
    part = mw.tapered_line(
        turn * 149.896229 * MHz,
        z_in=100,
        z_out=50,
        length=1,
        law="klopfenstein",
        max_reflection=0.02,
    )
    assert turn[np.abs(part.s[:, 0, 0]) > 0.0205].max() == pytest.approx(1.13, abs=0.01)


def test_coax_loss_of_example_6_1():
    part = mw.coax(5 * GHz, length=1, inner_diameter=2 * mm, outer_diameter=8 * mm)
    assert -np.log(abs(part.s[0, 1, 0])) == pytest.approx(0.022, abs=5e-4)


@pytest.mark.parametrize("sections", range(1, 9))
@pytest.mark.parametrize(("ratio", "ripple"), [(2, 0.05), (0.1, 0.002), (100, 0.2)])
def test_chebyshev_ripple_is_equal(sections, ratio, ripple):
    design = mw.design_transformer(
        z_in=50, z_out=50 * ratio, sections=sections, max_reflection=ripple
    )
    x = 1 + design.bandwidth / 2 * np.linspace(-1, 1, 801)
    y = gamma(design, x)
    near = np.flatnonzero((y[1:-1] > y[:-2]) & (y[1:-1] >= y[2:]))
    assert near.size == sections - 1
    peaks = [gamma(design, np.linspace(x[at], x[at + 2], 2001)).max() for at in near]
    assert [y[0], *peaks, y[-1]] == pytest.approx([ripple] * (sections + 1), rel=1e-8)


@pytest.mark.parametrize("sections", [2, 3, 5])
def test_maximally_flat_rises_as_the_power_of_its_sections(sections):
    design = mw.design_transformer(z_in=50, z_out=500, sections=sections, response="maximally-flat")
    near, far = gamma(design, [1.01, 1.02])
    assert np.log2(far / near) == pytest.approx(sections, abs=0.01)


def test_a_hundred_sections_keep_their_digits():
    design = mw.design_transformer(z_in=1, z_out=1000, sections=100, max_reflection=1e-3, f0=GHz)
    found = np.abs(design.network(np.linspace(*design.passband, 2001)).s[:, 0, 0])
    assert found.max() == pytest.approx(1e-3, rel=1e-6)


@pytest.mark.parametrize("response", ["chebyshev", "maximally-flat"])
@pytest.mark.parametrize("passband", [(470 * MHz, 860 * MHz), (200 * MHz, 1000 * MHz)])
def test_a_band_gets_the_fewest_sections(response, passband):
    common = {"z_in": 75, "z_out": 300, "passband": passband, "response": response}
    design = mw.design_transformer(**common, max_vswr=1.1)
    fewer = mw.design_transformer(**common, sections=design.sections - 1)
    band = np.linspace(*passband, 501)
    worst = mw.vswr(design.network(band)).max()
    assert worst == pytest.approx(design.vswr, rel=1e-9)
    assert worst <= 1.1 < mw.vswr(fewer.network(band)).max()
    with pytest.raises(mw.InputError, match=f"takes {design.sections} sections"):
        mw.design_transformer(**common, max_vswr=1.1, sections=fewer.sections)


def test_equal_impedances_need_no_steps():
    design = mw.design_transformer(z_in=50, z_out=50, sections=3, max_reflection=0.05)
    assert design.impedances == (50, 50, 50)


def test_the_network_is_that_of_scikit_rf():
    band, lines = rf.Frequency(0.1, 2, 39, "GHz"), [60, 90, 140]
    beta = 2 * np.pi * band.f / (0.7 * rf.constants.c)
    peer = rf.network.cascade_list(
        [
            rf.media.DefinedGammaZ0(band, z0_port=50, z0=z, gamma=1j * beta).line(
                0.7 * rf.constants.c / 4e9, "m"
            )
            for z in lines
        ]
    )
    peer.renormalize([50, 200])
    ours = mw.stepped_transformer(
        band, z_in=50, z_out=200, impedances=lines, f0=GHz, velocity_factor=0.7
    )
    assert ours.s == pytest.approx(peer.s, abs=1e-6)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"sections": 3}, "Give two of these"),
        ({"sections": 0, "max_vswr": 1.1}, "sections must be"),
        ({"sections": 2, "max_vswr": 1.1, "max_reflection": 0.1}, "not both"),
        ({"sections": 2, "max_vswr": 3}, "already meets"),
        ({"sections": 2, "max_reflection": 20}, "max_reflection must be"),
        ({"sections": 2, "bandwidth": 40}, "as a fraction"),
        ({"sections": 2, "passband": (1e9, 2e9), "f0": 1e9}, "neither"),
        ({"max_vswr": 1.001, "passband": (1e6, 1e10)}, "more than 100"),
        ({"sections": 2, "response": "chebychev"}, "Did you mean 'chebyshev'"),
    ],
)
def test_bad_input(arguments, words):
    with pytest.raises(mw.InputError, match=words):
        mw.design_transformer(z_in=50, z_out=100, **arguments)
