"""The JSON's keys are frozen and alike for every kind of design; tables fit the terminal."""

import json
import re

import numpy as np
import pytest
from designs import LINE, SWEEP, limit, run, shipped_result

from mwcircuit.design.file import shipped
from mwcircuit.design.results import shown_tables
from mwcircuit.report.as_json import result_json
from mwcircuit.report.terminal import print_result, print_table
from mwcircuit.tables import FREQUENCY, Column, Table

KEYS = "format version name system passed limits warnings parts figures tables"
LIMIT_KEYS = "name quantity unit min max low_hz high_hz worst frequency_hz member margin passed"
SNAKE_CASE = re.compile(r"[a-z][a-z0-9]*(_[a-z0-9]+)*")


@pytest.mark.parametrize("name", shipped())
def test_json(name):
    document = json.loads(result_json(shipped_result(name)))
    assert list(document) == KEYS.split()
    assert document["passed"] is True
    for check in document["limits"]:
        assert list(check) == LIMIT_KEYS.split()
        assert check["unit"] == document["figures"][check["quantity"]]["unit"]
    for part in document["parts"]:
        assert list(part) == ["name", "kind", "estimated_error"]
    for key, figure in document["figures"].items():
        assert SNAKE_CASE.fullmatch(key)
        assert list(figure) == ["label", "unit", "members", "frequency_hz", "values"]
        axes = (figure["members"], figure["frequency_hz"])
        assert np.shape(figure["values"]) == tuple(len(x) for x in axes if x is not None), key
    for key, table in document["tables"].items():
        assert list(table) == ["title", "rows"]
        assert all(map(SNAKE_CASE.fullmatch, [key, *(x for row in table["rows"] for x in row)]))
    keys = [table.key for table in shown_tables(shipped_result(name))]
    assert len(set(keys)) == len(keys)


def test_json_of_a_limit_and_of_infinity(tmp_path):
    bounds = 'min = 2\nband = ["1.2 GHz", "1.5 GHz"]'
    text = f'{SWEEP}{LINE}[load]\nimpedance = "short"\n' + limit("return_loss_db", bounds)
    document = json.loads(result_json(run(tmp_path, text)))
    assert document["figures"]["vswr"]["values"] == [None] * 11
    [check] = document["limits"]
    assert (check["min"], check["max"], check["low_hz"], check["high_hz"]) == (
        2,
        None,
        1.2e9,
        1.5e9,
    )
    assert (check["margin"], check["passed"]) == (pytest.approx(-2), False)


@pytest.mark.parametrize("name", shipped())
def test_a_shipped_design_fits_80_columns(name, capsys, monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    print_result(shipped_result(name))
    assert [line for line in capsys.readouterr().out.splitlines() if len(line) > 80] == []


def test_every_limit_is_shown_under_its_name(tmp_path, capsys):
    limits = limit("vswr", "max = 2") * 70 + limit("vswr", 'min = 2\nname = "The last"')
    print_result(run(tmp_path, SWEEP + LINE + limits))
    assert re.search("The last .* FAIL", capsys.readouterr().out)


@pytest.mark.parametrize("columns", [10, 50])
def test_a_narrow_terminal_wraps_names_and_never_numbers(columns, capsys, monkeypatch):
    monkeypatch.setenv("COLUMNS", str(columns))
    layout = [
        Column("name", "Name"),
        Column("none", "Empty"),
        FREQUENCY,
        Column("x", "A long word"),
    ]
    print_table(Table("key", "Title", layout, [["word " * 20, None, 11.94e9, -123456.789]]))
    shown = capsys.readouterr().out
    assert shown.count("word") == 21
    assert re.search("11.94 GHz +-123456.79", shown)
    assert "Empty" not in shown
    assert max(map(len, shown.splitlines())) <= 50
