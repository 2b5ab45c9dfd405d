"""The polarizer from susceptances and from a measured table."""

import numpy as np
import pytest
import skrf as rf
from reference_data import columns

from mwcircuit.components.polarizer import pin_polarizer
from mwcircuit.engine import guide
from mwcircuit.errors import InputError
from mwcircuit.pin_table import PinTable
from mwcircuit.units import GHz, inch, mm

RADIUS = 0.36 * inch
BAND = rf.Frequency(11.7, 12.5, 9, "GHz")
PINS = {"radius": RADIUS, "spacing": 10 * mm, "susceptances": [0.5, 0.9, 0.3]}


def test_t_circuit_gives_the_finite_element_s_parameters_of_its_elements():
    table = columns("fullwave/pin_pair.csv")
    for row in np.flatnonzero(table["pol"] == "par"):
        s = pin_polarizer(
            table["f_ghz"][row] * GHz,
            radius=RADIUS,
            susceptances=[table["b"][row]],
            series_reactances=[table["x"][row]],
            angle_deg=0,
        ).s[0]
        assert s[0, 0] == pytest.approx(table["s11"][row], abs=1e-6)
        assert s[2, 0] == pytest.approx(table["s21"][row], abs=1e-6)
        assert s[3, 1] == pytest.approx(1)


def test_channels_match_a_scikit_rf_cascade():
    medium = rf.media.CircularWaveguide(BAND, r=RADIUS, mode_type="te", m=1, n=1)
    b, across, gaps = [0.5, 0.9, 0.3], [-0.04, -0.06, -0.02], [9 * mm, 12 * mm]
    part = pin_polarizer(
        BAND,
        radius=RADIUS,
        spacing=gaps,
        susceptances=b,
        perpendicular_susceptances=across,
        angle_deg=0,
        wall="pec",
    )
    for port, values in enumerate((b, across)):
        pins = [medium.shunt(medium.load((1 - 1j * v) / (1 + 1j * v))) for v in values]
        lines = [medium.line(gap, "m") for gap in gaps]
        expected = pins[0] ** lines[0] ** pins[1] ** lines[1] ** pins[2]
        np.testing.assert_allclose(part.s[:, port::2, port::2], expected.s, atol=1e-7)
    np.testing.assert_allclose(part.z0[:, 0], medium.z0, rtol=1e-7)


@pytest.mark.parametrize("angle_deg", [30, -45, 90, 200])
def test_turning_the_pins_turns_the_axes(angle_deg):
    cos, sin = np.cos(np.radians(angle_deg)), np.sin(np.radians(angle_deg))
    turn = np.kron(np.eye(2), [[cos, -sin], [sin, cos]])
    upright = pin_polarizer(BAND, **PINS, angle_deg=0).s
    turned = pin_polarizer(BAND, **PINS, angle_deg=angle_deg).s
    np.testing.assert_allclose(turned, turn @ upright @ turn.T, atol=1e-14)


@pytest.mark.parametrize("spacing", [10 * mm, 10.0])
def test_perfect_walls_conserve_power_from_dc_through_cutoff(spacing):
    f = [0, 1 * GHz, 9 * GHz, guide.cutoff(RADIUS), 10 * GHz, 12 * GHz]
    s = pin_polarizer(f, **PINS | {"spacing": spacing}, wall="pec").s
    np.testing.assert_allclose(s @ s.conj().mT, np.broadcast_to(np.eye(4), s.shape), atol=1e-9)
    np.testing.assert_allclose(s, s.mT, atol=1e-14)


def test_wall_loss_matches_the_textbook_attenuation():
    # Pozar, Microwave Engineering, example 3.2: 0.0672 Np/m in the walls. Emptying that guide and
    # raising the frequency by sqrt(2.08) keeps k, and scales Rs/η by 2.08 ** -0.25.
    part = pin_polarizer(
        14 * GHz * 2.08**0.5, radius=5 * mm, spacing=1.0, susceptances=[0, 0], wall=4.1e7
    )
    assert -np.log(abs(part.s[0, 2, 0])) == pytest.approx(0.0672 * 2.08**-0.25, rel=5e-3)


def test_roughness_adds_loss():
    smooth, rough = (pin_polarizer(BAND, **PINS, roughness=r).s for r in (0, 2e-6))
    assert (np.linalg.norm(rough, axis=1) < np.linalg.norm(smooth, axis=1)).all()


def test_radius_offset_widens_the_bore_and_its_ports():
    offset = pin_polarizer(BAND, **PINS, radius_offset=0.056 * mm)
    np.testing.assert_allclose(offset.s, pin_polarizer(BAND, **PINS | {"radius": 9.2 * mm}).s)
    assert offset.port_names == [
        f"{side} guide TE11 {axis} r=9.2mm" for side in ("in", "out") for axis in "xy"
    ]


def test_a_measured_table_predicts_a_depth_left_out_of_it():
    table = columns("fullwave/pin_pair.csv")
    par, perp = ((table["f_ghz"] == 12) & (table["pol"] == pol) for pol in ("par", "perp"))
    depth, b, across = table["depth_mm"][par] * mm, table["b"][par], table["b"][perp]
    measured = PinTable(*(np.delete(column, 3) for column in (depth, b, across)))
    looked_up = pin_polarizer(
        BAND, radius=RADIUS, spacing=10 * mm, depths=depth[[3, 5]], pin_table=measured
    )
    given = pin_polarizer(
        BAND,
        radius=RADIUS,
        spacing=10 * mm,
        susceptances=b[[3, 5]],
        perpendicular_susceptances=across[[3, 5]],
    )
    np.testing.assert_allclose(looked_up.s, given.s, atol=3e-3)


TABLE = PinTable([1 * mm, 3 * mm], [0.03, 0.4])


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"radius": 0}, "radius must be greater than 0"),
        ({"radius_offset": -1}, "radius plus radius_offset"),
        ({"spacing": -1 * mm}, "spacing must be greater than 0"),
        ({"spacing": None}, "need a spacing"),
        ({"spacing": [1, 2, 3]}, "each of the 2 gaps"),
        ({"susceptances": []}, "one value for each pair"),
        ({"susceptances": [0.1, np.nan]}, r"susceptances\[1\] must be a finite"),
        ({"susceptances": None}, "Got none of them"),
        ({"depths": [1 * mm] * 3}, "Got depths, susceptances"),
        ({"series_reactances": [0, 0]}, "each of the 3 pairs"),
        ({"angle_deg": np.inf}, "angle_deg"),
        ({"wall": "coper"}, "copper"),
        ({"susceptances": None, "depths": [4 * mm], "pin_table": TABLE}, "covers 1 to 3 mm"),
        ({"susceptances": None, "depths": [2 * mm], "pin_table": [1, 2]}, "must be a PinTable"),
    ],
)
def test_bad_input_is_named(change, message):
    with pytest.raises(InputError, match=message):
        pin_polarizer(BAND, **PINS | change)
