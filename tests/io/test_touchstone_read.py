"""Touchstone files with one possible meaning."""

import codecs

import numpy as np
import pytest
import skrf as rf
from skrf.network import s2g, s2h, s2y, s2z
from touchstone_text import (
    NOISE,
    OPTIONS,
    ROWS,
    S,
    assert_is,
    load,
    ri_rows,
    version_1,
    version_2,
)

import mwcircuit as mw

CLEAN = version_1()
NOTED = CLEAN.replace("amplifier", "amplifier at 25 °C")


def each_row(change, options=OPTIONS):
    return version_1(options, [change(row) for row in ROWS])


def wrapped(row, every):
    words = row.split()
    return "\n".join(" ".join(words[at : at + every]) for at in range(0, len(words), every))


SAME = {
    **{
        encoding: NOTED.encode(encoding)
        for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")
    },
    "utf-16 big-endian with a mark": codecs.BOM_UTF16_BE + NOTED.encode("utf-16-be"),
    "shift-jis": ("! 増幅器の測定\n" + CLEAN).encode("cp932"),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "cr cr lf": CLEAN.replace("\n", "\r\r\n"),
    "ctrl-z": CLEAN + "\x1a",
    "no last line end": CLEAN.rstrip(),
    "blank lines": "\n" + CLEAN.replace("\n", "\n \t\n"),
    "tabs": CLEAN.replace(" ", "\t"),
    "no-break spaces": CLEAN.replace(" ", "\u00a0"),
    **{
        options: version_1(options)
        for options in (
            "#",
            "# ghz",
            "#ghz s ma r 50",
            "   # R 50 MA S GHz ! reordered",
            "# S MA R 50",
            "# GHz S R 50",
            "# GHZ S MA R50",
            "# GHz S MA R=50 Ohm",
            "# GHz S MA 50",
            "# GHz S MA R 5.000E+01",
            "# GHz S MA R 50 50",
            "# GHz S MA R (50+0j)",
        )
    },
    "second option line": version_1(OPTIONS + "\n# Hz S RI R 75"),
    "decimal commas": each_row(lambda row: row.replace(".", ","), OPTIONS + ",0"),
    "saved as csv": version_1().replace(" ", ",") + ",,,,\n",
    "saved as german csv": version_1().replace(" ", ";").replace(".", ",") + ";;;;\n",
    "comment quoted by a spreadsheet": '"! Bias 3 V, 10 mA"\t\t\n' + CLEAN,
    "fortran exponents": each_row(lambda row: " ".join(x + "D+00" for x in row.split())),
    "typeset minus": CLEAN.replace("-", "−"),
    "plus signs": each_row(lambda row: "+" + row),
    "trailing comments": each_row(lambda row: row + "! 1 2 3"),
    "wrapped between pairs": each_row(lambda row: wrapped(row, 5)),
    "wrapped inside pairs": each_row(lambda row: wrapped(row, 4)),
    "megahertz": each_row(lambda row: row.replace(".5 ", "500 ", 1), "# MHz"),
    "real and imaginary": version_1("# RI", ri_rows(S.swapaxes(1, 2))),
    "comments like hfss's": each_row(lambda row: row + "\n! Gamma is low\n! Port impedance is 50"),
    "portz that agrees": "!PortZ  Port1:50+j0    Port2:50+j0\n" + CLEAN,
    "version 2": version_2(),
    "version 2.1 in capitals": version_2().upper().replace("] 2.0", "] 2.1"),
    "no [End]": version_2().replace("[End]", ""),
    "order 12_21": version_2(options="# RI", rows=ri_rows(S), order="12_21"),
    "reference on many lines": version_2("[Reference]", "50 ! in", "50", options="# R 75"),
    "information": version_2("[Begin Information]", "[Maker] 1 2", "[End Information]"),
}


@pytest.mark.parametrize("form", SAME)
@pytest.mark.parametrize("name", ["part.s2p", "PART.S2P"])
def test_ordinary_forms_give_the_same_network(tmp_path, form, name):
    assert_is(load(tmp_path, SAME[form], name))


@pytest.mark.parametrize("name", ["part.txt", "part", "part.s2p.txt", "part.ts"])
def test_the_rows_show_the_port_count(tmp_path, name):
    assert_is(load(tmp_path, CLEAN, name))


@pytest.mark.filterwarnings("ignore:.*rising order")
@pytest.mark.parametrize(
    ("order", "warning"),
    [([0, 1, 1, 2, 3], "line 5: .*repeated"), ([0, 1, 2, 1, 2, 3], "2 repeated row")],
)
def test_identical_repeats_are_dropped(tmp_path, order, warning):
    with pytest.warns(mw.ModelWarning, match=warning):
        assert_is(load(tmp_path, version_1(rows=[ROWS[at] for at in order])))


def test_falling_frequencies_are_sorted_and_not_taken_for_noise(tmp_path):
    with pytest.warns(mw.ModelWarning, match="sorted"):
        network = load(tmp_path, version_1(rows=ROWS[::-1]))
    assert_is(network)
    assert not network.noisy


@pytest.mark.parametrize(("letter", "convert"), [("Z", s2z), ("Y", s2y), ("H", s2h), ("G", s2g)])
def test_other_parameters_against_scikit_rf_s_conversions(tmp_path, letter, convert):
    normalised = ri_rows(convert(S, 1).swapaxes(1, 2))
    assert_is(load(tmp_path, version_1(f"# {letter} RI R 75", normalised)), z0=75)
    z0 = np.tile([50.0, 20.0], (4, 1))
    in_ohms = ri_rows(convert(S, z0).swapaxes(1, 2))
    text = version_2("[Reference] 50 20", options=f"# {letter} RI", rows=in_ohms)
    assert_is(load(tmp_path, text), z0=z0)


def test_version_1_1_has_a_reference_for_each_port(tmp_path):
    assert_is(load(tmp_path, version_1(OPTIONS + " 75")), z0=[50, 75])


@pytest.mark.parametrize("ports", [2, 3, 5])
@pytest.mark.parametrize(("half", "pick"), [("Lower", np.tril_indices), ("upper", np.triu_indices)])
def test_triangular_matrices(tmp_path, ports, half, pick):
    s = np.random.default_rng(ports).normal(size=(4, ports, 2 * ports)).view(complex)
    s = s + s.swapaxes(1, 2)
    rows = ri_rows(s[:, *pick(ports)])
    text = version_2(f"[Matrix Format] {half}", options="# RI", rows=rows, ports=ports)
    assert_is(load(tmp_path, text, "part.ts"), s=s)


def test_mixed_mode_order_agrees_with_scikit_rf(tmp_path):
    s = np.random.default_rng(0).normal(size=(4, 4, 8)).view(complex)
    order = "[Mixed-Mode Order] D1,3 D2,4 C1,3 C2,4"
    ours = load(tmp_path, version_2(order, options="# GHz S RI", rows=ri_rows(s), ports=4), "a.ts")
    theirs = rf.Network()
    theirs.read_touchstone(tmp_path / "a.ts")
    assert_is(ours, s=theirs.s, z0=[100, 100, 25, 25])
    assert ours.port_names == ["D1,3", "D2,4", "C1,3", "C2,4"]


@pytest.mark.parametrize("zero", ["-inf", "-Infinity", "-1.#INF00e+000", "-∞"])
def test_the_decibels_of_zero(tmp_path, zero):
    assert load(tmp_path, f"# DB\n1 {zero} 0\n2 -20 180", "a.s1p").s.ravel() == pytest.approx(
        [0, -0.1]
    )


@pytest.mark.parametrize(
    "text",
    [
        version_1(rows=ROWS + NOISE),
        version_2(rows=[*ROWS, "[Noise Data]", "1.5 0.8 0.5 60 15", "4.5 1.4 0.4 120 10"]),
    ],
)
def test_noise_blocks(tmp_path, text):
    network = load(tmp_path, text)
    assert_is(network)
    assert network.nfmin_db[[0, 3]] == pytest.approx([0.8, 1.4])
    assert network.rn[[0, 3]] == pytest.approx([15, 10])
    assert network.g_opt[0] == pytest.approx(0.5 * np.exp(1j * np.pi / 3))


def test_a_simulator_s_noise_of_a_lossless_part(tmp_path):
    rows = [*ROWS, "1.5 -1e-15 1.0000000001 20 -2e-17"]
    assert not load(tmp_path, version_1(rows=rows)).noise.any()


@pytest.mark.parametrize(
    "comment",
    [
        "! Gamma ! 0 200 0 200\n! Port Impedance  {} 0.5  400 -2",
        "! Port Impedance{} 0.5\n!   400 -2",
        "! Port Impedance {} 0.5 0 0\n! 0 0 400 -2",
    ],
)
def test_hfss_port_impedances(tmp_path, comment):
    rows = [f"{row}\n{comment.format(500 - at)}" for at, row in enumerate(ROWS)]
    network = load(tmp_path, version_1("# GHZ S MA\n! Port[1] = a:1\n! Port[2] = b:1", rows))
    assert_is(network, z0=[[500 - at + 0.5j, 400 - 2j] for at in range(4)])
    assert (network.s_def, network.port_names) == ("traveling", ["a:1", "b:1"])


def test_an_analyser_s_port_references_override_its_nominal_r(tmp_path):
    text = "! PortZ Port1:100+j0 Port2:50-j10\n" + CLEAN
    with pytest.warns(mw.ModelWarning, match="line 1: .* against PortZ"):
        network = load(tmp_path, text)
    assert_is(network, z0=[100, 50 - 10j])
    assert "PortZ" not in network.comments
    with pytest.warns(mw.ModelWarning, match="R was used"):
        assert_is(load(tmp_path, "! Created with skrf\n" + text))


@pytest.mark.parametrize(
    ("options", "unmeasured"),
    [("# RI", "0 0 0 0"), ("# DB", "-200 45 -200 45"), ("# DB", "0 0 0 0")],
)
def test_one_path_analysers_get_a_warning(tmp_path, options, unmeasured):
    with pytest.warns(mw.ModelWarning, match="S12 and S22"):
        load(tmp_path, version_1(options, [f"{f} -0.5 0.1 -0.2 0.3 {unmeasured}" for f in (1, 2)]))
