"""Polarizer synthesis, judged by the public figures of the part that it returns."""

import numpy as np
import pytest

from mwcircuit.analysis.figures import vswr
from mwcircuit.analysis.polarization import axial_ratio_db, handedness
from mwcircuit.engine import guide
from mwcircuit.errors import InputError, ModelWarning
from mwcircuit.synthesis.polarizer import design_polarizer
from mwcircuit.units import GHz, inch, mm

BROADCAST = {"radius": 0.36 * inch, "pin_diameter": 1.6 * mm, "passband": (11.7 * GHz, 12.5 * GHz)}


def worst(design):
    """The axial ratio and VSWR on a sweep of our own, which must be what the design reports."""
    part = design.network(np.linspace(*design.passband, 777))
    figures = axial_ratio_db(part).max(), vswr(part).max()
    assert figures == pytest.approx((design.axial_ratio_db, design.vswr), abs=1e-4)
    return figures


def test_five_pairs_cover_the_broadcast_band_in_every_polarization():
    design = design_polarizer(**BROADCAST, pairs=5)
    assert worst(design)[0] <= 0.5
    assert design.meets_specification
    assert len(design.depths) == 5
    assert design.length == pytest.approx(4 * design.spacing)
    f = np.linspace(*design.passband, 201)
    by_angle = [vswr(design.network(f, angle_deg=angle)).max() for angle in (0, 20, 45, 90)]
    assert max(by_angle) == pytest.approx(design.any_polarization_vswr, abs=1e-4)
    assert max(by_angle) <= 1.1
    hands = {handedness(design.network(12 * GHz, angle_deg=angle))[0] for angle in (45, -45)}
    assert hands == {"RHCP", "LHCP"}
    assert "Depth of pair 5" in repr(design)


@pytest.mark.parametrize(
    ("radius", "diameter", "pairs", "band"),
    [
        (50 * mm, 0.06, 5, (1.1, 1.15)),
        (1.1 * mm, 0.35, 4, (1.4, 1.44)),
        (20 * mm, 0.2, 6, (1.2, 1.28)),
        (10 * mm, 0.2, 3, (1.175, 1.185)),  # 20 mm pipe around 10.368 GHz
        (10 * mm, 0.16, 17, (1.1, 1.15)),
    ],
)
def test_other_guides_and_bands_need_no_tuning(radius, diameter, pairs, band):
    design = design_polarizer(
        radius=radius,
        pin_diameter=diameter * radius,
        pairs=pairs,
        passband=np.array(band) * guide.cutoff(radius),
        wall="brass",
    )
    axial_ratio, match = worst(design)
    assert axial_ratio < 0.5
    assert match < 1.1


def test_a_single_frequency_is_a_band():
    design = design_polarizer(**BROADCAST | {"passband": (12 * GHz, 12 * GHz)}, pairs=3)
    assert axial_ratio_db(design.network(12 * GHz))[0] < 0.2


def test_a_limit_overrides_the_balance():
    design = design_polarizer(**BROADCAST, pairs=5, max_axial_ratio_db=0.33)
    assert worst(design)[0] <= 0.33
    assert design.meets_specification


@pytest.mark.parametrize(
    ("specification", "missed"),
    [({"pairs": 3, "max_axial_ratio_db": 0.5, "max_vswr": 1.1}, "0.5 dB"), ({"pairs": 1}, "3 dB")],
)
def test_an_impossible_specification_is_reported_with_the_closest_design(specification, missed):
    with pytest.warns(ModelWarning, match=f"cannot be met.*axial ratio of {missed}"):
        design = design_polarizer(**BROADCAST, **specification)
    assert not design.meets_specification
    assert f"{worst(design)[0]:.3g} dB" in design.shortfall
    assert "misses its specification" in repr(design)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"pairs": 0}, "pairs must be from 1"),
        ({"pairs": 2.5}, "whole number"),
        ({"passband": (12.5 * GHz, 11.7 * GHz)}, "passband"),
        ({"passband": (11.7, 12.5)}, "11.7 Hz is outside the pin model"),
        ({"pin_diameter": 5 * mm}, "outside the pin model"),
        ({"max_vswr": 1}, "max_vswr must be greater than 1"),
        ({"max_axial_ratio_db": np.nan}, "max_axial_ratio_db"),
        ({"wall": "coper"}, "copper"),
    ],
)
def test_bad_input_is_named(change, message):
    with pytest.raises(InputError, match=message):
        design_polarizer(**BROADCAST | {"pairs": 5} | change)
