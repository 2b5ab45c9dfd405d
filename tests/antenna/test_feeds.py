import numpy as np
import pytest
from reference_data import Case
from scipy.integrate import trapezoid
from scipy.special import j1, jvp

from mwcircuit.analysis.cascade import cascade
from mwcircuit.analysis.polarization import axial_ratio_db
from mwcircuit.antenna import dual_mode
from mwcircuit.antenna.aperture import Aperture
from mwcircuit.antenna.feeds import (
    aperture_pattern,
    cosine_pattern,
    dual_mode_pattern,
    measured_pattern,
)
from mwcircuit.components.polarizer import pin_polarizer
from mwcircuit.components.probe import probe
from mwcircuit.constants import C0, ETA0
from mwcircuit.engine import guide
from mwcircuit.engine.aperture import admittance
from mwcircuit.errors import InputError, ModelWarning

F = C0  # lengths are then in wavelengths


def test_dual_mode_pattern():
    case = Case("dual-mode-pattern")
    horn = dual_mode_pattern(
        F, diameter=case.diameter_wavelengths, conversion=case.conversion_factor
    )
    case.check(
        e_plane_db=horn.level_db(case.angles_deg, "E"),
        h_plane_db=horn.level_db(case.angles_deg, "H"),
    )


@pytest.mark.parametrize(("size", "factor"), [(0.8, 0), (1.25, 1.109), (3, 0.636), (12, 0.6)])
def test_mode_amplitudes_give_the_report_s_closed_form(size, factor):
    # NASA CR-121184, eqs. 5.8 and 5.9. The product sums the modes' spectra instead.
    p, q, theta = guide.TE11_ROOT, guide.TM11_ROOT, np.radians(np.linspace(0.1, 90, 300))
    u, cos = np.pi * size * np.sin(theta), np.cos(theta)
    te, tm = (np.sqrt(max(1 - (root / (np.pi * size)) ** 2, 0)) for root in (p, q))
    e = (1 + te * cos - factor * (tm + cos) / (1 - (q / u) ** 2)) * 2 * j1(u) / (u * (1 + te))
    h = (te + cos) / (1 + te) * 2 * jvp(1, u) / (1 - (u / p) ** 2)
    horn = dual_mode_pattern(F, diameter=size, conversion=factor)
    for plane, expected in (("E", e), ("H", h), ("cross", (e - h) / 2)):
        found = horn.field(np.degrees(theta), plane) / horn.field(0)
        assert found[0] == pytest.approx(expected, abs=1e-9)


def test_the_pattern_carries_the_power_that_leaves_the_mouth():
    rng, f = np.random.default_rng(3), F * np.array([0.6, 1, 2.5])
    modes = tuple(map(guide.mode, ("TE11", "TM11", "TE12", "TM12", "TE13")))
    voltage = rng.normal(size=(3, 5)) + 1j * rng.normal(size=(3, 5))
    current = (admittance(modes, guide.wavenumber(f) * 0.7) @ voltage[..., None])[..., 0] / ETA0
    mouth = Aperture(f, 0.7, modes, voltage, current)
    angle = np.linspace(0, 90, 3001)
    e, h = mouth.far_field(angle)
    density = (abs(e) ** 2 + abs(h) ** 2) * np.pi / (2 * ETA0)
    power = trapezoid(density * np.sin(np.radians(angle)), np.radians(angle))
    assert power == pytest.approx(mouth.power, rel=1e-5)
    directivity = 4 * np.pi * abs(e[:, 0]) ** 2 / (2 * ETA0 * mouth.power)
    assert 10 ** (aperture_pattern(mouth).directivity_dbi / 10) == pytest.approx(directivity)


def test_a_wide_te11_mouth_has_the_textbook_figures():
    # An efficiency of 0.836, and widths of 58.4λ/D and 74λ/D.
    horn = dual_mode_pattern(F, diameter=40, conversion=0)
    assert 10 ** (horn.directivity_dbi / 10) / (40 * np.pi) ** 2 == pytest.approx(0.836, rel=0.01)
    assert horn.beamwidth_deg("E") * 40 == pytest.approx(58.4, rel=0.02)
    assert horn.beamwidth_deg("H") * 40 == pytest.approx(74, rel=0.02)
    assert horn.phase_centre() == pytest.approx(0, abs=1e-9)


def test_cosine_and_its_table():
    feed = cosine_pattern([1e9, 2e9], exponent=1.5)
    assert 10 ** (feed.directivity_dbi / 10) == pytest.approx(8)
    angle = np.arange(0, 90, 3.0)
    table = measured_pattern(1e9, angle_deg=angle, e_plane_db=feed.level_db(angle)[0] + 7)
    assert table.directivity_dbi == pytest.approx(feed.directivity_dbi[0], abs=0.002)
    assert table.beamwidth_deg() == pytest.approx(feed.beamwidth_deg()[0], abs=0.01)
    assert table.level_db(120) == -np.inf
    assert "Directivity" in repr(feed)


def test_axial_ratio_is_the_chain_s_on_the_axis_and_the_horn_s_off_it():
    f = np.array([11.8e9, 12.2e9])
    pins = pin_polarizer(f, radius=9.144e-3, susceptances=[0.5, 0.8, 0.5], spacing=10.16e-3)
    feed = cascade(pins, probe(f, radius=9.144e-3))
    horn = dual_mode_pattern(f, diameter=0.04, conversion=0)
    assert horn.axial_ratio_db(0, feed) == pytest.approx(axial_ratio_db(feed))
    planes = abs(horn.level_db(30, "E") - horn.level_db(30, "H"))
    assert horn.axial_ratio_db(30) == pytest.approx(planes)
    # Both ellipses lie along one axis at the worst azimuth, so their decibels add.
    assert horn.axial_ratio_db(30, feed) == pytest.approx(planes + axial_ratio_db(feed), abs=2e-3)
    with pytest.raises(InputError, match="no point at 12 GHz"):
        cosine_pattern(12e9, exponent=1).axial_ratio_db(0, feed)


def test_equalisation():
    case = Case("dual-mode-equalisation")
    sizes = np.array(case.diameters_wavelengths)
    factors = dual_mode.equalizing_conversion(F * sizes, diameter=1)
    horn = dual_mode_pattern(F * sizes, diameter=1, conversion=factors)
    assert horn.beamwidth_deg("E", 10) == pytest.approx(horn.beamwidth_deg("H", 10))
    case.check(
        ten_db_angle_deg=horn.beamwidth_deg("E", 10) / 2,
        conversion_factor=factors,
        wall_field_ratio=factors * np.sqrt(1 - (guide.TM11_ROOT / (np.pi * sizes)) ** 2),
    )


def test_conversion_at_a_step_and_a_flare():
    case = Case("step-conversion-report-form")
    case.check(
        constant=dual_mode.REPORT_CONSTANT,
        conversion_factor=dual_mode.step_conversion(case.a_over_b, model="1972"),
    )
    case = Case("step-conversion-overlap")
    case.check(wall_field_ratio=dual_mode.step_conversion(case.a_over_b))
    assert dual_mode.step_conversion(1) == pytest.approx(0, abs=1e-12)
    case = Case("flare-conversion")
    size, angle = case.diameter_wavelengths, case.half_angle_deg
    ratio = dual_mode.flare_conversion(F, diameter=size, half_angle_deg=angle)
    case.check(coefficient_per_deg=ratio / (size * angle), wall_field_ratio=ratio)


def test_phasing():
    case = Case("dual-mode-guide-phase")
    radius, length = case.radius_wavelengths, case.length_wavelengths
    case.check(phase_deg=dual_mode.guide_phase_deg(F, radius=radius, length=length))
    case = Case("dual-mode-cone-phase")
    cone = {
        "radius_in": case.throat_radius_wavelengths,
        "radius_out": case.mouth_radius_wavelengths,
    }
    case.check(phase_deg=dual_mode.cone_phase_deg(F, **cone, half_angle_deg=case.half_angle_deg))
    case = Case("dual-mode-junction-sum")
    step, phase = dual_mode.required_step(
        case.c, first_flare=case.c2, second_flare=case.c3, cone_phase_deg=case.t2_deg
    )
    case.check(c1=step, total_phase_deg=phase)


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: dual_mode_pattern(F, diameter=1.1, conversion=1), "TM11 is cut off"),
        (lambda: dual_mode_pattern(12e9, diameter=40, conversion=1), "Check the units"),
        (lambda: dual_mode.guide_phase_deg(F, radius=0.5, length=1), "TM11 is cut off"),
        (lambda: measured_pattern(F, angle_deg=[5, 10, 20], e_plane_db=[0, 1, 2]), "start at 0"),
        (lambda: measured_pattern(F, angle_deg=[0, 10, 20], e_plane_db=[0, 1]), "each of the 3"),
        (lambda: aperture_pattern("horn"), "must be an Aperture"),
    ],
)
def test_bad_input(make, words):
    with pytest.raises(InputError, match=words):
        make()


def test_a_steep_flare_warns():
    with pytest.warns(ModelWarning, match="first order"):
        dual_mode.flare_conversion(F, diameter=5, half_angle_deg=20)
