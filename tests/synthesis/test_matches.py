"""Matches of a complex load. The examples are those of Pozar, Microwave Engineering, 4th ed."""

import itertools

import numpy as np
import pytest

import mwcircuit as mw
from mwcircuit.units import GHz, MHz, nH, pF

F0 = 2 * GHz
STUBS = list(itertools.product(("open", "short"), ("shunt", "series")))


def loads():
    rng = np.random.default_rng(5)
    random = 10 ** rng.uniform(0, 3, 12) + 1j * rng.normal(0, 100, 12)
    # Then those where a formula divides by zero: matched, real, and on the unit circles.
    return [*random, 50, 10, 200, 50 + 30j, 50 - 30j, 25 + 25j, 25 - 25j]


def assert_matched(matches, load):
    assert matches
    for match in matches:
        assert abs(mw.reflection(match.network(F0), load=load)[0]) < 1e-7, match


def in_wavelengths(matches, *names):
    return np.array([np.hstack([getattr(x, n) for n in names]) / x.wavelength for x in matches])


def test_l_section_of_example_5_1():
    first, second = mw.design_l_section(load=200 - 100j, z0=100, f0=500 * MHz)
    assert first.at_load == second.at_load == "shunt"
    assert first.shunt_capacitance / pF == pytest.approx(0.92, abs=0.005)
    assert first.series_inductance / nH == pytest.approx(38.8, rel=0.005)
    assert second.shunt_inductance / nH == pytest.approx(46.1, abs=0.05)
    assert second.series_capacitance / pF == pytest.approx(2.61, rel=0.005)
    assert first.shunt_inductance is first.series_capacitance is None


def test_shorted_shunt_stub_of_example_5_2():
    found = in_wavelengths(mw.design_stub_match(load=60 - 80j, f0=F0), "distance", "length")
    assert found == pytest.approx(np.array([[0.110, 0.095], [0.260, 0.405]]), abs=6e-4)


def test_open_series_stub_of_example_5_3():
    matches = mw.design_stub_match(load=100 + 80j, f0=F0, end="open", connection="series")
    found = in_wavelengths(matches, "distance", "length")
    assert found == pytest.approx(np.array([[0.120, 0.397], [0.463, 0.103]]), abs=7e-4)


def test_double_stub_of_example_5_4():
    found = in_wavelengths(mw.design_double_stub_match(load=60 - 80j, f0=F0, end="open"), "lengths")
    assert found == pytest.approx(np.array([[0.146, 0.204], [0.482, 0.350]]), abs=6e-4)


@pytest.mark.parametrize("load", loads())
def test_every_solution_matches_its_load(load):
    common = {"load": load, "f0": F0, "velocity_factor": 0.7}
    assert_matched(mw.design_l_section(load=load, f0=F0), load)
    assert_matched(mw.design_quarter_wave_match(**common), load)
    for end, connection in STUBS:
        kind = {"end": end, "connection": connection}
        assert_matched(mw.design_stub_match(**common, **kind), load)
        try:
            double = mw.design_double_stub_match(**common, **kind, spacing_wavelengths=0.375)
        except mw.InputError:  # then the remedy that the message gives must serve
            double = mw.design_double_stub_match(
                **common, **kind, spacing_wavelengths=0.375, distance_wavelengths=0.25
            )
        assert_matched(double, load)


def test_l_sections_are_all_found_and_none_twice():
    counts = [len(mw.design_l_section(load=z, f0=F0)) for z in (20 + 60j, 200, 10, 50)]
    assert counts == [4, 2, 2, 1]


def test_a_slower_line_is_shorter():
    fast, slow = (
        mw.design_quarter_wave_match(load=30 + 40j, f0=F0, velocity_factor=v)[0] for v in (1, 0.5)
    )
    assert fast.length == pytest.approx(0.0374741, rel=1e-5)
    assert (slow.length, slow.distance) == pytest.approx((fast.length / 2, fast.distance / 2))


def test_results_show_their_dimensions():
    assert "60 - j80 to 50 Ω at 2 GHz" in repr(mw.design_stub_match(load=60 - 80j, f0=F0)[0])
    assert "Spacing, 0.1250 λ" in repr(mw.design_double_stub_match(load=60 - 80j, f0=F0)[0])
    assert "22.361" in repr(mw.design_quarter_wave_match(load=10, f0=F0)[0])
    assert "Series inductance" in repr(mw.design_l_section(load=200, f0=F0)[0])


@pytest.mark.parametrize(
    ("design", "arguments", "words"),
    [
        ("design_stub_match", {"load": 50j}, "takes no power"),
        ("design_l_section", {"load": np.inf}, "takes no power"),
        ("design_l_section", {"load": -5}, "resistance"),
        ("design_quarter_wave_match", {"load": "75"}, "load must be"),
        ("design_quarter_wave_match", {"load": 75, "z0": 0}, "z0 must be"),
        ("design_stub_match", {"load": 75, "end": "shorted"}, "Did you mean 'short'"),
        ("design_double_stub_match", {"load": 10}, "distance_wavelengths=0.25"),
        ("design_double_stub_match", {"load": 75, "spacing_wavelengths": 0.5}, "act as one"),
    ],
)
def test_bad_input(design, arguments, words):
    with pytest.raises(mw.InputError, match=words):
        getattr(mw, design)(f0=F0, **arguments)
