"""High-pass filters from a specification, each checked on a dense sweep of its own."""

import numpy as np
import plain_mode_matching as plain
import pytest

import mwcircuit as mw
from mwcircuit.units import GHz, inch, mil, mm

NASA = {
    "radius": 0.36 * inch,
    "passband": (11.94 * GHz, 12.06 * GHz),
    "max_vswr": 1.2,
    "stop": 11.82 * GHz,
    "min_rejection_db": 20,
}


def figures(design, offset=0.0):
    """The worst VSWR, and the least rejection at or below the stop frequency."""
    below = design.stop * np.linspace(0.97, 1, 201)
    band = np.unique(np.linspace(*design.passband, 1201))
    network = design.network(np.r_[below, band], radius_offset=offset)
    return mw.vswr(network)[201:].max(), mw.insertion_loss_db(network)[:201].min()


def test_the_1972_specification_in_the_1972_length():
    design = mw.design_highpass(**NASA, max_length=5.75 * inch)
    vswr, rejection_db = figures(design)
    assert design.length <= 5.75 * inch
    assert vswr <= 1.125
    assert rejection_db >= 20
    assert (design.vswr, design.rejection_db) == pytest.approx((vswr, rejection_db), abs=2e-3)
    guides = plain.stairs(design.profile, 6)
    for f in np.linspace(*design.passband, 5):
        assert abs(plain.reflection_and_transmission(f, guides, 30)[0]) < 0.15 / 2.15
    assert abs(plain.reflection_and_transmission(design.stop, guides, 30)[1]) < 0.102


def test_the_shortest_filter_for_the_1972_specification():
    design = mw.design_highpass(**NASA)
    vswr, rejection_db = figures(design)
    assert design.length < 5 * inch
    assert vswr <= 1.2
    assert rejection_db >= 20
    assert mw.insertion_loss_db(design.network(np.linspace(9.7, 11.82, 4001) * GHz)).min() >= 20
    edge = plain.reflection_and_transmission(11.94 * GHz, plain.stairs(design.profile, 1), 100)
    assert abs(edge[0] - design.network(11.94 * GHz, wall="pec").s[0, 0, 0]) < 1e-3


def test_a_length_just_over_the_shortest_is_enough():
    design = mw.design_highpass(**NASA, max_length=4.9 * inch)
    vswr, rejection_db = figures(design)
    assert design.length <= 4.9 * inch
    assert vswr <= 1.2
    assert rejection_db >= 20


def test_irises_that_leak_below_the_stop_frequency_are_not_used():
    spot = {"passband": (19.06 * GHz,) * 2, "stop": 18.03 * GHz, "min_rejection_db": 50}
    vswr, rejection_db = figures(mw.design_highpass(**NASA | spot))
    assert vswr <= 1.2
    assert rejection_db >= 50


def test_without_irises_the_wall_narrows_steadily():
    design = mw.design_highpass(**NASA, irises=False)
    vswr, rejection_db = figures(design)
    assert design.length < 5.4 * inch
    assert vswr <= 1.2
    assert rejection_db >= 20
    assert np.allclose(design.profile.radius, design.profile.radius[::-1], rtol=1e-12, atol=0)
    assert (np.diff(design.profile.radius[: design.profile.z.size // 2]) <= 0).all()


@pytest.mark.parametrize(
    ("radius", "passband", "max_vswr", "stop", "rejection", "wall"),
    [
        (50, (2.2, 2.3), 1.1, 2.1, 25, "aluminium"),
        (27, (3.8, 4.2), 1.2, 3.6, 30, "copper"),
        (24, (3.8, 4.2), 1.2, 3.6, 30, "copper"),
        (10, (12, 16), 1.1, 9, 20, "brass"),
        (4, (36, 37), 1.3, 33, 15, "pec"),
        (1.2, (92, 100), 1.15, 88, 40, "gold"),
    ],
)
def test_other_guides_and_bands(radius, passband, max_vswr, stop, rejection, wall):
    design = mw.design_highpass(
        radius=radius * mm,
        passband=np.multiply(passband, GHz),
        max_vswr=max_vswr,
        stop=stop * GHz,
        min_rejection_db=rejection,
        wall=wall,
    )
    vswr, rejection_db = figures(design)
    assert design.meets_specification
    assert vswr <= max_vswr
    assert rejection_db >= rejection


def test_a_radius_tolerance_is_held():
    design = mw.design_highpass(**NASA, radius_tolerance=0.5 * mil)
    for offset in np.array([-0.5, -0.31, 0.07, 0.18, 0.5]) * mil:
        vswr, rejection_db = figures(design, offset)
        assert vswr <= 1.2
        assert rejection_db >= 20


@pytest.mark.parametrize(
    ("change", "remedy"),
    [({"max_length": 2 * inch}, "more length"), ({"radius_tolerance": 2 * mil}, "No length")],
)
def test_an_impossible_specification_says_what_came_closest(change, remedy):
    with pytest.warns(mw.ModelWarning, match=f"cannot be met.*{remedy}"):
        design = mw.design_highpass(**NASA | change)
    assert not design.meets_specification
    assert design.vswr > 1.2
    assert figures(design)[1] >= 20


@pytest.mark.parametrize(
    ("change", "complaint"),
    [
        ({"stop": 12 * GHz}, "below the passband"),
        ({"radius": 5 * mm}, "wider guide"),
        ({"radius": 20 * mm}, "TM11"),
        ({"max_vswr": 0.9}, "max_vswr"),
        ({"max_length": -1}, "max_length"),
        ({"wall": "coper"}, "copper"),
    ],
)
def test_bad_input(change, complaint):
    with pytest.raises(mw.InputError, match=complaint):
        mw.design_highpass(**NASA | change)
