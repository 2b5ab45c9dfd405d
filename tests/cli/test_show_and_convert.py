"""``mwcircuit show`` and ``mwcircuit convert``."""

import re
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner
from touchstone_text import NOISE, ROWS, assert_is, version_1

import mwcircuit as mw
from mwcircuit.cli import main


@pytest.fixture(autouse=True)
def amplifier(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("a.s2p").write_text(version_1(rows=ROWS + NOISE))


def run(line):
    return CliRunner().invoke(main, line.split())


def test_show_summarises_checks_and_plots():
    done = run("show a.s2p --plot a.png")
    assert done.exit_code == 0
    for words in ("4 points, 1.5 GHz to 4.5 GHz", "2 points", "S21 +-1.9", "Reciprocal +no"):
        assert re.search(words, done.stdout)
    assert Path("a.png").read_bytes().startswith(b"\x89PNG")


def test_show_passes_a_line_whose_s11_is_zero():
    mw.write_touchstone(mw.line([1e9], z0=75, length=1), "line.ts")
    assert re.search(r"Passive +yes.*\n *Reciprocal +yes", run("show line.ts").stdout)


def test_convert_changes_version_format_and_reference_and_back():
    assert run("convert a.s2p b.ts --format db --z0 75 --z0 0.1kohm").exit_code == 0
    assert re.search(r"\[Version\] 2.0\n# Hz S DB R 75", Path("b.ts").read_text())
    there = mw.read_touchstone("b.ts")
    assert (there.z0 == [75, 100]).all()
    np.testing.assert_allclose(there.z, mw.read_touchstone("a.s2p").z, rtol=1e-9)
    assert run("convert b.ts c.s2p --z0 50").exit_code == 0
    assert_is(mw.read_touchstone("c.s2p"))
    assert mw.read_touchstone("c.s2p").nfmin_db[0] == pytest.approx(0.8)


def test_convert_declares_a_guide():
    assert run("convert a.s2p b.s2p --guide-radius 100mm").exit_code == 0
    assert mw.read_touchstone("b.s2p").port_names[0] == "in guide TE11 r=100mm"


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("show none.s2p", "no file"),
        ("show a.s2p --plot a.doc", ".png"),
        ("convert a.s2p b.s4p", ".s2p"),
        ("convert a.s2p b.ts --z0 5GHz", "--z0"),
        ("convert a.s2p b.ts --guide-radius 9", "needs a unit"),
    ],
)
def test_bad_input_exits_2_and_writes_nothing(line, cause):
    done = run(line)
    assert (done.exit_code, cause in done.stderr) == (2, True)
    assert [path.name for path in Path().iterdir()] == ["a.s2p"]
