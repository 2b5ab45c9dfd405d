"""``mwcircuit run``: its exit codes, its streams, and what it loads."""

import json
import subprocess
import sys

import pytest
from designs import AWKWARD, LINE, PAD, PIPE, SWEEP, command, limit, write


def loaded(code):
    """The top-level modules that `code` imports in a new interpreter."""
    script = f"import sys\ntry:\n    {code}\nfinally:\n    print(*sys.modules, file=sys.stderr)"
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, check=True)
    return {name.partition(".")[0] for name in done.stderr.decode().split()}


@pytest.mark.parametrize(
    ("bounds", "code", "verdict", "margin"),
    [("max = 3.5", 0, "PASS", "+0.5"), ("max = 3", 0, "PASS", "+0"), ("max = 2", 1, "FAIL", "-1")],
)
def test_the_exit_code_is_the_verdict(tmp_path, bounds, code, verdict, margin):
    path = write(tmp_path, SWEEP + PAD + limit("insertion_loss_db", bounds))
    table, script = command("run", path), command("run", path, "--json")
    assert table.exit_code == script.exit_code == code
    *_, row, _, last = table.stdout.splitlines()
    assert last.startswith(verdict)
    assert row.split()[-2] == margin
    assert json.loads(script.stdout)["passed"] is (code == 0)


def test_a_design_without_limits_passes(tmp_path):
    done = command("run", write(tmp_path, SWEEP + LINE))
    assert (done.exit_code, done.stdout.splitlines()[-1]) == (0, "No limits are set.")


def test_warnings_and_notes_keep_out_of_the_json(tmp_path):
    done = command("run", write(tmp_path, SWEEP + PIPE), "--json", "--out", tmp_path / "out")
    [warning] = json.loads(done.stdout)["warnings"]
    assert done.stderr.count(f"Warning: {warning}") == 1
    assert "design.html" in done.stderr
    assert "is cut off below" in (tmp_path / "out" / "design.html").read_text(encoding="utf-8")


def test_names_are_printed_as_text(tmp_path):
    done = command("run", write(tmp_path, f'name = "{AWKWARD}\\u001b[2J"\n{SWEEP}{LINE}'))
    assert done.stdout.startswith(f"{AWKWARD} [2J\n")


def test_a_console_without_unicode_still_shows_which_way_a_limit_runs(tmp_path):
    done = command(
        "run", write(tmp_path, SWEEP + PAD + limit("vswr", 'max = "1.5:1"')), charset="cp1252"
    )
    assert "<= 1.5" in done.stdout
    assert "?" not in done.stdout


def test_a_fault_of_ours_is_not_taken_for_a_failed_limit(monkeypatch):
    monkeypatch.setattr("mwcircuit.design.run.run_design", lambda design: 1 / 0)
    done = command("run", "mso_subscriber")
    assert done.exit_code == 70
    assert "not in your input" in done.stderr


def test_help_and_import_load_nothing_heavy():
    heavy = {"numba", "matplotlib", "scipy", "skrf", "pydantic"}
    assert not heavy & loaded("import mwcircuit; from mwcircuit.cli import main; main(['--help'])")


def test_a_run_without_out_loads_no_plotting():
    modules = loaded("from mwcircuit.cli import main; main(['run', 'mso_subscriber'])")
    assert not {"matplotlib", "jinja2", "numba"} & modules


def test_a_touchstone_file_is_not_a_design(tmp_path):
    (tmp_path / "lna.s2p").write_text("! An amplifier\n# GHz S MA R 50\n")
    assert "mwcircuit show" in command("run", tmp_path / "lna.s2p").stderr


def test_out_is_not_the_page_itself(tmp_path):
    done = command("run", write(tmp_path, SWEEP + PAD), "--out", tmp_path / "page.html")
    assert (done.exit_code, (tmp_path / "page.html").exists()) == (2, False)
