"""Argument checks, materials, profiles, port names, sweeps and tables."""

import pickle

import numpy as np
import pytest
import skrf as rf
from numpy.testing import assert_allclose

import mwcircuit as mw
from mwcircuit import checks, materials, ports, sweep
from mwcircuit.tables import Column, Table


@pytest.mark.parametrize("value", [True, "1", None, 1j, [1.0], np.nan, np.inf, 10**400, 0, -1])
def test_what_is_not_a_positive_number(value):
    with pytest.raises(mw.InputError, match=r"^width must be"):
        checks.positive("width", value)


@pytest.mark.parametrize("value", [2, np.float32(2), np.int64(2), np.array(2.0)])
def test_numpy_scalars_are_numbers(value):
    assert checks.positive("width", value) == 2


def test_the_bad_element_of_an_array_is_named():
    with pytest.raises(mw.InputError, match=r"x\[2\] must be at least 0, not -3"):
        checks.array("x", [1, 2, -3], least=0)
    with pytest.raises(mw.InputError, match="must be real numbers"):
        checks.array("x", [[1, 2], [3]])


@pytest.mark.parametrize(
    ("metal", "depth"), [("copper", 6.60e-7), ("Gold", 7.86e-7), ("silver", 6.40e-7), ("pec", 0)]
)
def test_skin_depths_at_10_ghz_of_pozar_1_2(metal, depth):
    assert materials.loss_depth(np.array([1e10]), metal) == pytest.approx(depth, rel=2e-3)


def test_dielectrics():
    assert materials.permittivity("PTFE", loss_tangent=0) == 2.08
    assert materials.permittivity(4, loss_tangent=0.01) == 4 - 0.04j
    with pytest.raises(mw.InputError, match="at least 1"):
        materials.permittivity(0.5)


def test_profiles_join_end_to_end_with_a_step_where_radii_differ():
    cone, pipe = mw.Profile([5, 6], [3, 2]), mw.Profile([1, 3], [1, 1])
    assert cone + pipe == mw.Profile([5, 6, 6, 8], [3, 2, 1, 1])
    assert cone + cone.reversed() == mw.Profile([5, 6, 7], [3, 2, 3])
    assert (cone + pipe).reversed() == mw.Profile([5, 7, 7, 8], [1, 1, 2, 3])
    assert cone.offset(0.5) == mw.Profile([5, 6], [3.5, 2.5])


def test_a_profile_is_a_value():
    z = np.array([0.0, 1.0])
    profile = mw.Profile(z, [1, 2])
    z[1] = 9
    copy = pickle.loads(pickle.dumps(profile))
    assert (copy.length, hash(copy)) == (1, hash(profile))
    with pytest.raises(ValueError, match="read-only"):
        copy.radius[0] = 3


@pytest.mark.parametrize(("z", "radius"), [([0], [1]), ([0, 1], [1]), ([[0, 1]], [[1, 1]])])
def test_a_profile_needs_a_list_of_points(z, radius):
    with pytest.raises(mw.InputError, match="two or more points"):
        mw.Profile(z, radius)


@pytest.mark.parametrize(
    "name", ["in line", "out coax", "in beam x", "out guide TM11 y r=9.144mm er=2.08"]
)
def test_port_names_read_back(name):
    assert ports.parse(name).name == name


@pytest.mark.parametrize("name", ["port 1", "in", "in guide TE11", "in line r=3mm", None])
def test_other_names_are_not_ours(name):
    assert ports.parse(name) is None


def test_port_names_survive_scikit_rf():
    f = np.linspace(11e9, 12e9, 5)
    shape = mw.Profile([0, 0.01], [0.009, 0.01])
    cone = mw.circular_waveguide(f, shape, model="single-mode")
    for changed in (cone.copy(), cone[1:3], cone.interpolate(3)):
        assert ports.layout(changed) == ports.layout(cone)
    radii = [port.radius for port in ports.layout(cone.flipped() ** cone).ports]
    assert radii == pytest.approx([0.01, 0.01])


@pytest.mark.parametrize(
    "given", [[1e9, 2e9], (10**9, 2 * 10**9), np.array([1e9, 2e9]), rf.Frequency(1, 2, 2, "GHz")]
)
def test_forms_of_a_sweep(given):
    assert_allclose(mw.line(given, z0=50, length=1).f, [1e9, 2e9])


@pytest.mark.parametrize(
    ("given", "complaint"),
    [
        ([], "one value or a list"),
        ([[1, 2]], "one value or a list"),
        ([2e9, 1e9], "1 GHz follows 2 GHz"),
        ([1e9, 1e9], "drop repeats"),
        (-1, "at least 0"),
        ([1, np.nan], "finite"),
        ("12 GHz", "real numbers"),
        (np.broadcast_to(1.0, 10**10), "too large to hold"),
    ],
)
def test_bad_sweeps(given, complaint):
    with pytest.raises(mw.InputError, match=complaint):
        sweep.hertz(given)


def test_a_table_as_text_and_as_html():
    columns = [Column("part", "Part"), Column("loss", "Loss, dB")]
    table = Table("t", "A & B", columns, [["<b>", -1e-9], ["pad", np.inf], ["gap", None]])
    assert repr(table).splitlines() == [
        "A & B",
        "Part  Loss, dB",
        "<b>       0.00",
        "pad        inf",
        "gap",
    ]
    assert "&lt;b&gt;" in table._repr_html_()
    assert "A &amp; B" in table._repr_html_()
