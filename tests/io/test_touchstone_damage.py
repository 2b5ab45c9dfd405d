"""Ambiguous, damaged and oversize Touchstone files."""

import pickle
import tracemalloc
import warnings

import numpy as np
import pytest
import skrf as rf
from touchstone_text import NOISE, ROWS, F, S, load, ri_rows, version_1, version_2

import mwcircuit as mw
from mwcircuit.io.touchstone import read, rows

CLEAN = version_1()
HFSS = version_1("# GHz S MA", [f"{row}\n! Port Impedance 500 1 400 2" for row in ROWS])

REFUSED = [
    ("", "line 1: the file is empty"),
    (version_1(rows=[]), "line 2: .*no data"),
    (version_1("! none"), "line 3: the option line is missing"),
    (version_1("# GHz S XY"), "line 2: .*'xy'"),
    (version_1("# GHz MHz"), "line 2: .*frequency unit twice"),
    (version_1("# GHz R"), "line 2: .*no resistance"),
    (version_1("# R -50"), "line 2: .*positive resistance"),
    (version_1("# R 0"), "line 2: a reference is 0"),
    (version_1("# R 50 50 50"), "line 2: .*3 reference"),
    (CLEAN + version_1("# MHz"), "line 8: a second, different option line"),
    (CLEAN.rsplit(" ", 4)[0], "line 6: the last line is incomplete"),
    (CLEAN.rsplit(" ", 1)[0], "line 6: the last line is incomplete"),
    (CLEAN.replace(" 0.9 ", " "), "line 4: this line has 8 numbers"),
    (CLEAN.replace(" 0.9 ", " 0.9 1 "), "line 4: this line has 10 numbers"),
    (CLEAN.replace("0.85", "NaN"), "line 5: nan is not a finite"),
    (CLEAN.replace("0.85", "inf"), "line 5: inf is not a finite"),
    (CLEAN.replace("0.85", "O.85"), "line 5: 'O.85' is not a number"),
    (CLEAN.replace("0.85", "8_5"), "line 5: '8_5' is not a number"),
    (CLEAN.replace("0.85", "0,85"), "line 5: .*one decimal mark"),
    (CLEAN.replace("0.85", "-3"), "line 5: the magnitude -3 is negative"),
    (CLEAN.replace("3.5", "2.5"), "line 5: the frequency 2.5 GHz is repeated from line 4"),
    (CLEAN.replace("1.5", "-1.5"), "line 3: the frequency -1.5 is negative"),
    (CLEAN.replace("4.5", "4.5e9"), "line 6: .*Check the unit"),
    (version_1(rows=[f"{f} 0.5 10" for f in range(6)]), "line 3: .*1-port, but the extension"),
    (version_1(rows=[*ROWS, "1.5 0.8 1.5 60 0.3"]), "line 7: .*1.5 is impossible"),
    (version_1("# Y RI", ["1 -1 0 0 0 0 0 -1 0"]), "line 3: .*no finite S"),
    (version_2(points=5), "line 5: .*declares 5, but 4"),
    (version_2("[Reference] 50"), r"line 6: \[Reference\] gives 1"),
    (version_2(order=None), "line 6: S21 and S12 differ"),
    (version_2("[Matrix Fromat] Full"), "line 6: .*Did you mean 'Matrix Format'"),
    (version_2("[Begin Information]"), r"line 6: .*no \[End Information\]"),
    (version_2().replace("2.0", "3.0"), r"line 1: \[Version\] is '3.0'"),
    (version_2() + ROWS[0], r"line 12: there is more after \[End\]"),
    (HFSS.replace("! Port Impedance 500 1 400 2", "", 1), "line 3: .*0 readable Port Impedance"),
    (HFSS.replace(" 400 2", "", 1), "line 4: .*has 2 numbers"),
    (CLEAN.encode("utf-16")[:-1], "not a text file"),
]


@pytest.mark.parametrize(("text", "cause"), REFUSED, ids=[cause for _, cause in REFUSED])
def test_refusals_name_the_file_the_line_and_the_cause(tmp_path, text, cause):
    with pytest.raises(mw.InputError, match=f"part.s2p,? .*{cause}"):
        load(tmp_path, text)


@pytest.mark.parametrize("protocol", [0, pickle.HIGHEST_PROTOCOL])
def test_a_pickled_network_is_not_loaded(tmp_path, protocol):
    with pytest.raises(mw.InputError):
        load(tmp_path, pickle.dumps(rf.Network(f=F, s=S), protocol))


def test_what_is_not_a_file(tmp_path):
    for path, cause in [(tmp_path, "folder"), (tmp_path / "a.s2p", "no file"), (3, "name")]:
        with pytest.raises(mw.InputError, match=cause):
            mw.read_touchstone(path)


@pytest.mark.parametrize(
    ("text", "name"),
    [
        (version_2(ports=10**9), "a.ts"),
        (version_2(points=10**12), "a.ts"),
        (CLEAN, "a.s1000000000p"),
        (version_2(ports=1000, points=2_000_000), "a.ts"),
    ],
)
def test_a_header_s_claims_allocate_nothing(tmp_path, text, name):
    tracemalloc.start()
    try:
        with pytest.raises(mw.InputError, match=r"limit|incomplete"):
            load(tmp_path, text, name)
        assert tracemalloc.get_traced_memory()[1] < 1e6
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize(
    ("module", "limit", "value"), [(read, "MAX_BYTES", 100), (rows, "MAX_POINTS", 3)]
)
def test_limits_on_size_and_points(tmp_path, monkeypatch, module, limit, value):
    monkeypatch.setattr(module, limit, value)
    with pytest.raises(mw.InputError, match="limit"):
        load(tmp_path, CLEAN)


TRIALS = 400
SCRAPS = [*"\n\r\t !#[],;.-+e0_\0\x1aé", "nan", "1e999", "1e-320", "1e99", "R", " Z ", " H ", "DB"]
SCRAPS += ["[End]", "\n[Noise Data]\n", "\n! Port Impedance 0 0 1 1\n", "9" * 400, "-1", " 0 "]
THREE = [row.replace(" ", "\n", 1) for row in ri_rows(np.arange(36).reshape(4, 9) / 50)]
WHOLE = {
    "noisy.s2p": version_1(rows=ROWS + NOISE),
    "hfss.s2p": "! Port[1] = in guide TE11 r=9mm\n" + HFSS,
    "analyser.s2p": "! PortZ Port1:100+j0 Port2:50-j10\n" + CLEAN,
    "noisy.ts": version_2("[Reference] 50 75", rows=[*ROWS, "[Noise Data]", *NOISE]),
    "mixed.ts": version_2("[Mixed-Mode Order] D1,2 C1,2 S3", options="# Y RI", rows=THREE, ports=3),
    "three.txt": version_1("# RI", THREE),
}


def damaged(rng, text):
    for _ in range(rng.integers(1, 4)):
        pieces = text.splitlines(keepends=True) if rng.random() < 0.3 else list(text)
        at, other = rng.integers(len(pieces) + 1, size=2)
        added = [[], [SCRAPS[rng.integers(len(SCRAPS))]], pieces[other : other + 1]]
        pieces[at : at + rng.choice([0, 1, 1, 3, 1000])] = added[rng.integers(3)]
        text = "".join(pieces)
    return text


@pytest.mark.parametrize("name", WHOLE)
def test_damaged_text_gives_a_sound_network_or_our_error(tmp_path, name):
    rng, refused = np.random.default_rng(list(name.encode())), 0
    for _ in range(TRIALS):
        text = damaged(rng, WHOLE[name])
        with warnings.catch_warnings():
            warnings.simplefilter("error")
            warnings.simplefilter("ignore", mw.ModelWarning)
            try:
                network = load(tmp_path, text, name)
            except mw.InputError:
                refused += 1
                continue
        arrays = [network.s, network.z0, network.noise if network.noisy else 0]
        assert all(np.isfinite(array).all() for array in arrays), text
        assert (np.diff(network.f) > 0).all(), text
    assert TRIALS / 2 < refused < TRIALS
