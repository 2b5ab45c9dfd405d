"""The coaxial step, against finite elements and Somlo's published fits."""

import warnings

import numpy as np
import pytest
from reference_data import columns

from mwcircuit.analysis.cascade import cascade
from mwcircuit.components.coax import coax
from mwcircuit.components.coax_step import coax_step
from mwcircuit.constants import EPS0
from mwcircuit.errors import InputError, ModelWarning
from mwcircuit.units import GHz, MHz, mm

STEP = {"inner_diameter": [3.04 * mm, 1.5 * mm], "outer_diameter": 7 * mm}
SOLVED = columns("coax_steps.csv")
# A cascade leaves out the coupling of steps through TM01, which grows as they come closer.
SECTIONED = {"two-gaps-long": 6e-4, "one-gap-long": 0.01}


def capacitance(f=1 * MHz, **step):
    part = coax_step(f, **step, wall="pec")
    return 1 / (2j * np.pi * part.f * part.z[:, 0, 1])


@pytest.mark.parametrize("name", np.unique(SOLVED["part"]).tolist())
def test_steps_and_whole_parts_match_finite_elements(name):
    rows = SOLVED["part"] == name
    f = SOLVED["f_ghz"][rows] * GHz
    inner, outer, eps_r, lengths = (
        np.array(SOLVED[key][rows][0].split(), float)
        for key in ("inner_diameters_mm", "outer_diameters_mm", "eps_r", "lengths_mm")
    )

    def sections(at):
        sizes = {"inner_diameter": inner[at] * mm, "outer_diameter": outer[at] * mm}
        return sizes | {"dielectric": eps_r[at], "wall": "pec"}

    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*TE11")
        parts = [coax_step(f, **sections([0, 1]))]
        for at, length in enumerate(lengths, start=1):
            parts += [coax(f, length=length * mm, **sections(at))]
            parts += [coax_step(f, **sections([at, at + 1]))]
    wanted = np.array([[SOLVED["s11"], SOLVED["s21"]], [SOLVED["s21"], SOLVED["s22"]]]).T[rows]
    assert np.abs(cascade(*parts).s - wanted).max() < SECTIONED.get(name, 3e-5)


@pytest.mark.parametrize("alpha", [0.05, 0.3, 0.7])
@pytest.mark.parametrize("tau", [1.5, 3, 5])
def test_static_capacitance_matches_somlo(alpha, tau):
    # P. I. Somlo, IEEE Trans. MTT-15 (1967), at second hand: F/m of circumference, for a gap that
    # narrows to a share alpha of itself, in a line whose ratio of diameters is tau.
    plates = (alpha + 1 / alpha) * np.log((1 + alpha) / (1 - alpha))
    plates = EPS0 / np.pi * (plates - 2 * np.log(4 * alpha / (1 - alpha**2)))
    inner, outer, gap = mm, tau * mm, alpha * (tau - 1) * mm
    raised = capacitance(inner_diameter=[inner, outer - gap], outer_diameter=outer)
    lowered = capacitance(inner_diameter=inner, outer_diameter=[outer, inner + gap])
    fit = plates + 1.11e-13 * (1 - alpha) * (tau - 1)
    assert raised / (np.pi * outer) == pytest.approx(fit, abs=3e-14)
    fit = plates + 4.12e-13 * (0.8 - alpha) * (tau - 1.4)
    assert lowered / (np.pi * inner) == pytest.approx(fit, abs=6e-14)


def test_a_filling_scales_the_capacitance_and_the_frequency():
    filled = capacitance(6 * GHz, **STEP, dielectric=4)
    assert filled == pytest.approx(4 * capacitance(12 * GHz, **STEP), rel=1e-9, abs=0)


def test_the_fringing_field_has_its_filling_s_loss_tangent():
    c = capacitance(**STEP, dielectric="ptfe", loss_tangent=0.01)
    assert -c.imag / c.real == pytest.approx(0.01, rel=1e-4)


def test_at_dc_it_is_a_plain_connection():
    part = coax_step(0, **STEP)
    part.renormalize(50)
    np.testing.assert_allclose(part.s[0], [[0, 1], [1, 0]], atol=1e-7)
    assert part.port_names == ["in coax", "out coax"]


@pytest.mark.parametrize("change", [0, 1e-15, 1e-9, 1e-6, 1e-5])
def test_a_vanishing_step_is_a_through(change):
    sizes = np.array([1, 1 + change]) * mm
    s = coax_step([0, 10 * GHz], inner_diameter=3 * sizes, outer_diameter=7 * sizes).s
    assert np.abs(s - [[0, 1], [1, 0]]).max() < 1e-7


def test_random_steps_are_lossless_and_the_same_from_either_end():
    rng = np.random.default_rng(2)
    f = np.linspace(0, 3, 60) * GHz
    for _ in range(10):
        step = {
            "inner_diameter": rng.uniform(0.01, 3, 2) * mm,
            "outer_diameter": rng.uniform(3.01, 12, 2) * mm,
            "dielectric": rng.uniform(1, 10, 2),
        }
        s = coax_step(f, **step, wall="pec").s
        assert np.abs(s @ s.conj().mT - np.eye(2)).max() < 1e-12
        back = coax_step(f, **{key: pair[::-1] for key, pair in step.items()}, wall="pec").s
        np.testing.assert_allclose(back, s[:, ::-1, ::-1], atol=1e-9)


def test_a_face_has_the_resistance_of_its_annulus():
    # Copper has 8.25 milliohms a square at 1 GHz, and radii in the ratio e are 1/2π of a square.
    z = coax_step(1 * GHz, inner_diameter=mm, outer_diameter=[3 * mm, 3 * np.e * mm]).z[0]
    assert (z[1, 1] - z[0, 1]).real == pytest.approx(8.25e-3 / (2 * np.pi), rel=1e-3)
    assert abs(z[0, 0] - z[0, 1]) < 1e-7


def test_it_warns_above_the_te11_cutoff():
    # Pozar, Microwave Engineering, example 3.3, by the exact root: 18.64 GHz.
    step = {"inner_diameter": 1.6383 * mm, "outer_diameter": [4 * mm, 5.461 * mm]}
    coax_step(18.6 * GHz, **step, dielectric=2.2)
    with pytest.warns(ModelWarning, match=r"Above 18\.6\d* GHz.*TE11"):
        coax_step(18.7 * GHz, **step, dielectric=2.2)


def test_it_refuses_above_the_tm01_cutoff():
    # Abramowitz and Stegun, table 9.7: kc a = 3.12303 for radii in the ratio 2.
    with pytest.raises(InputError, match=r"above 149\.01\d GHz the step launches TM01"):
        coax_step(150 * GHz, inner_diameter=[2 * mm, 3 * mm], outer_diameter=4 * mm)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"inner_diameter": [mm, 0]}, "inner_diameter must be greater than 0"),
        ({"outer_diameter": np.nan}, "outer_diameter must be a finite"),
        ({"outer_diameter": "7 mm"}, "outer_diameter must be one real number"),
        ({"inner_diameter": [mm] * 3}, r"two for \(in, out\), not 3"),
        ({"outer_diameter": [7 * mm, 3 * mm]}, "shorts the line"),
        ({"outer_diameter": [7 * mm, 3.04001 * mm]}, "too narrow a gap"),
        ({"outer_diameter": 70}, "Check their units"),
        ({"dielectric": ["air", "ptef"]}, "ptfe"),
        ({"loss_tangent": -1}, "loss_tangent"),
        ({"wall": "coper"}, "copper"),
    ],
)
def test_bad_input_is_named(change, message):
    with pytest.raises(InputError, match=message):
        coax_step(1 * GHz, **STEP | change)
