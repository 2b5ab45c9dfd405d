"""Exports, as read by us, by scikit-rf and by touchstone-parser, which skips comments."""

import errno
import io
import os
from importlib.metadata import distributions

import numpy as np
import pytest
import skrf as rf
from optional import require
from random_parts import random_network
from touchstone_text import NOISE, ROWS, assert_is, load, version_1

import mwcircuit as mw
from mwcircuit.components.measured import in_guide

BAND = np.linspace(9e9, 13e9, 5)  # the guide is cut off at the first point
RADIUS = 9.144e-3


def scikit_rf(path):
    text = io.StringIO(path.read_text(encoding="ascii"))
    text.name = path.name
    return rf.Network(text)


def plain_reader(path):
    """Not built on scikit-rf. It knows version 1 alone, and no noise data."""
    require(any(distributions(name="touchstone-parser")), "touchstone-parser is not installed")
    from touchstone.parser import TouchstoneParser

    data = TouchstoneParser.parse(str(path))
    return rf.Network(f=data.frequency, s=data.s_parameters, z0=data.options.reference_impedance)


READERS = pytest.mark.parametrize("reader", [mw.read_touchstone, scikit_rf, plain_reader])


def renormalized(network, z0):
    copy = network.copy()
    copy.renormalize(np.broadcast_to(z0, network.z0.shape))
    return copy


def guide(frequency=BAND):
    return mw.uniform_waveguide(frequency, radius=RADIUS, length=0.02)


@READERS
@pytest.mark.parametrize("ports", range(1, 9))
def test_round_trips(tmp_path, reader, ports):
    rng = np.random.default_rng(ports)
    versions = [(f"a.s{ports}p", 1)] + [("a.ts", ports)] * (reader is not plain_reader)
    for form in ("RI", "MA", "DB") * 2:
        f = np.sort(10 ** rng.uniform(3, 12, rng.choice([1, ports, 12])))
        for name, references in versions:
            network = random_network(rng, ports, rng.uniform(5, 500, references), frequency=f)
            network.s[0, 0, 0] = 0
            path = mw.write_touchstone(network, tmp_path / name, format=form)
            assert_is(reader(path), f, network.s, network.z0)


@READERS
@pytest.mark.parametrize("ports", [2, 3, 8])
def test_version_1_renormalises_differing_references(tmp_path, reader, ports):
    rng = np.random.default_rng(ports)
    network = random_network(rng, ports, [75, *rng.uniform(5, 500, ports - 1)])
    path = mw.write_touchstone(network, tmp_path / f"a.s{ports}p")
    assert_is(reader(path), network.f, renormalized(network, 75).s, 75, atol=1e-9)


@pytest.mark.parametrize("s_def", ["power", "pseudo", "traveling"])
def test_complex_references_are_renormalised(tmp_path, s_def):
    network = random_network(np.random.default_rng(0), 2, [40 + 15j, 60 - 30j], s_def)
    again = mw.read_touchstone(mw.write_touchstone(network, tmp_path / "a.ts", z0=[50, 75]))
    assert (again.z0 == [50, 75]).all()
    np.testing.assert_allclose(again.z, network.z, rtol=1e-9)


def test_a_through_is_renormalised_exactly(tmp_path):
    through = mw.line(BAND, z0=75, length=0)
    assert_is(
        mw.read_touchstone(mw.write_touchstone(through, tmp_path / "a.s2p", z0=50)),
        BAND,
        through.s,
        atol=1e-15,
    )


@pytest.mark.parametrize("name", ["a.s2p", "a.ts"])
@pytest.mark.parametrize("frequency", [BAND, BAND[-1:]])
def test_a_matched_guide_looks_matched_and_its_impedance_is_restored(tmp_path, name, frequency):
    part = guide(frequency)
    path = mw.write_touchstone(part, tmp_path / name)
    for reader in (mw.read_touchstone, scikit_rf):
        assert_is(reader(path), frequency, part.s, part.z0)
        assert reader(path).port_names == part.port_names
    if name == "a.s2p":
        assert_is(plain_reader(path), frequency, part.s, 50)
    assert abs(part.s[-1, 0, 0]) < 1e-3


def test_a_feed_keeps_its_ports_and_a_second_export_is_the_same(tmp_path):
    feed = mw.cascade(guide(BAND[1:]), mw.probe(BAND[1:], radius=RADIUS))
    feed.name = "feed"
    path = mw.write_touchstone(feed, tmp_path / "feed.s3p")
    again = mw.read_touchstone(path)
    assert_is(again, feed.f, feed.s, feed.z0)
    assert again.port_names == feed.port_names
    assert mw.write_touchstone(again, tmp_path / "b.s3p").read_text() == path.read_text()


def test_an_undeclared_guide_is_renormalised_with_a_warning(tmp_path):
    part = guide(BAND[1:])
    part.port_names = None
    with pytest.warns(mw.ModelWarning, match="in_guide"):
        path = mw.write_touchstone(part, tmp_path / "a.s2p")
    assert_is(mw.read_touchstone(path), part.f, renormalized(part, 50).s, atol=1e-9)


@pytest.mark.parametrize("reader", [mw.read_touchstone, scikit_rf])
@pytest.mark.parametrize("name", ["a.s2p", "a.ts"])
@pytest.mark.parametrize("z0", [None, 75])
def test_noise_survives(tmp_path, reader, name, z0):
    amplifier = load(tmp_path, version_1(rows=ROWS + NOISE))
    again = reader(mw.write_touchstone(amplifier, tmp_path / name, z0=z0))
    for source in (50, 20 + 30j):
        assert again.nf(source) == pytest.approx(amplifier.nf(source), rel=1e-9)


def test_the_noise_of_a_part_in_guide_survives(tmp_path):
    part = in_guide(load(tmp_path, version_1(rows=ROWS + NOISE)), radius=0.1, side="in")
    again = mw.read_touchstone(mw.write_touchstone(part, tmp_path / "a.s2p"))
    np.testing.assert_allclose(again.noise, part.noise, rtol=1e-9)


@READERS
@pytest.mark.parametrize("gap", ["\n", "\r", "\x85", "\u2028", "\x1a", "\0", "!"])
def test_names_cannot_leave_their_comments(tmp_path, reader, gap):
    network = random_network(np.random.default_rng(0))
    lines = ["Ω filter", "# MHz Z DB R 1", "Port Impedance 1 0 1 0", "Gamma", "[End]", "1 2 3"]
    network.name = network.comments = gap.join(lines)
    network.port_names = [network.name, ""]
    assert_is(reader(mw.write_touchstone(network, tmp_path / "a.s2p")), network.f, network.s)


def test_comments_and_names_come_back(tmp_path):
    network = random_network(np.random.default_rng(0))
    network.comments, network.port_names = "25 °C!\n75 Ω", ["entrée", "出力"]
    again = mw.read_touchstone(mw.write_touchstone(network, tmp_path / "a.ts"))
    assert (again.comments, again.port_names) == (network.comments, network.port_names)


def test_digits_round_the_values_and_not_the_frequencies(tmp_path):
    network = random_network(np.random.default_rng(0), frequency=1e10 + np.arange(3))
    again = mw.read_touchstone(mw.write_touchstone(network, tmp_path / "a.s2p", digits=4))
    assert_is(again, network.f, network.s, atol=1e-4)
    assert np.abs(again.s - network.s).max() > 1e-6


@pytest.mark.parametrize(
    ("name", "options", "cause"),
    [
        ("a.s3p", {}, r"End it with \.s2p"),
        ("filter.v2", {}, "wrong extension"),
        ("a.s2p", {"format": "polar"}, "format"),
        ("a.s2p", {"z0": [50, 75]}, r"use \.ts"),
        ("a.ts", {"z0": [50, 75, 50]}, "each of the 2 ports"),
        ("a.ts", {"z0": -50}, "z0"),
        ("missing/a.ts", {}, "no folder"),
    ],
)
def test_refusals_write_nothing(tmp_path, name, options, cause):
    with pytest.raises(mw.InputError, match=cause):
        mw.write_touchstone(guide(), tmp_path / name, **options)
    assert not list(tmp_path.iterdir())


def test_a_failed_write_leaves_the_old_file_whole(tmp_path, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    path, broken = tmp_path / "a.s2p", guide()
    path.write_text("old")
    broken.s[2] = np.nan
    with pytest.raises(mw.InputError, match=r"NaN .* 11 GHz"):
        mw.write_touchstone(broken, path)
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(mw.InputError, match="No space"):
        mw.write_touchstone(guide(), path)
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]
