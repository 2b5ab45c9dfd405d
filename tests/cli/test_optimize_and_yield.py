"""``mwcircuit optimize`` and ``mwcircuit yield``."""

import csv
import json
from contextlib import nullcontext
from pathlib import Path

import pytest
from click.testing import CliRunner

from mwcircuit.cli import main

DESIGN = """\
format = 1
sweep = { start = "1 GHz", stop = "2 GHz", points = 3 }
limit = [{ quantity = "insertion_loss_db", min = 5, max = 6 }]

[[part]]
kind = "attenuator"
name = "=pad"
z0 = 50
loss_db = { value = 5, min = 0, max = 9, tolerance = 0.4 }  # too little
"""


@pytest.fixture(autouse=True)
def here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("pad.toml").write_text(DESIGN)


def run(line, code=0):
    result = CliRunner().invoke(main, line.split())
    assert result.exit_code == code, result.output
    return result


def test_tuning_centres_a_design_and_raises_its_yield():
    before = json.loads(run("yield pad.toml --trials 100 --json --min-yield 90%", 1).stdout)
    low, high = before["confidence_interval"]
    assert low < 0.5 < high
    assert before["limits"][0]["yield"] == before["yield"]
    assert "Every limit holds" in run("optimize pad.toml").stdout
    assert "# too little" in Path("pad_optimized.toml").read_text()
    assert Path("pad.toml").read_text() == DESIGN
    assert "Yield 100.0 %" in run("yield pad_optimized.toml --trials 20 --min-yield 90%").stdout


def test_limits_out_of_reach_exit_1_with_the_closest():
    Path("pad.toml").write_text(DESIGN.replace("min = 5, max = 6", "min = 20"))
    found = json.loads(run("optimize pad.toml --json --out new/best.toml", 1).stdout)
    assert (found["passed"], found["values"][0]["best"]) == (False, 9)
    assert Path(found["file"]).is_file()


def test_the_folder_has_the_plot_and_every_trial():
    run("yield pad.toml --trials 12 --out trials")
    assert Path("trials/spread_insertion_loss_db.png").read_bytes().startswith(b"\x89PNG")
    _, *rows = csv.reader(Path("trials/trials.csv").read_text("utf-8-sig").splitlines())
    assert len(rows) == 12
    assert all((row[-1] == "pass") == (float(row[0]) >= 5) for row in rows)


def test_processes_do_not_change_the_result():
    line = "yield pad.toml --trials 30 --seed 4 --json"
    assert run(line + " --workers 2").stdout == run(line).stdout


@pytest.mark.parametrize(("command", "module"), [("optimize", "minimax"), ("yield", "tolerance")])
def test_ctrl_c_reports_what_was_done(monkeypatch, command, module):
    def impatient(done, total):
        if done == 3:
            raise KeyboardInterrupt

    monkeypatch.setattr(f"mwcircuit.synthesis.{module}.reporter", lambda *_: nullcontext(impatient))
    assert json.loads(run(f"{command} pad.toml --json", 130).stdout)["interrupted"]
    assert Path("pad_optimized.toml").exists() == (command == "optimize")


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("optimize pad.toml --out pad.toml", "add --force"),
        ("optimize pad.toml --out pad.toml/best.toml", "pad.toml"),
        ("optimize nothing.toml", "There is no file"),
        ("yield pad.toml --min-yield 0.9", "must be a percentage"),
        ("yield pad.toml --trials 0", "--trials"),
        ("yield pad.toml --fast", "No part has a faster model"),
    ],
)
def test_bad_input_exits_2(line, words):
    assert words in run(line, 2).stderr
    assert Path("pad.toml").read_text() == DESIGN
