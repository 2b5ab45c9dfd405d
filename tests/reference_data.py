"""Numbers made elsewhere, from tests/data."""

import csv
import tomllib
from functools import cache
from pathlib import Path

import numpy as np
import pytest

DATA = Path(__file__).parent / "data"
ROOT = Path(__file__).parent.parent


def columns(name):
    """A CSV file as a dict of arrays; x_re and x_im also give the complex column x."""
    lines = (DATA / name).read_text(encoding="utf-8").splitlines()
    rows = list(csv.DictReader(line for line in lines if not line.startswith("#")))
    table = {}
    for key in rows[0]:
        cells = [row[key] for row in rows]
        try:
            table[key] = np.array(cells, dtype=float)
        except ValueError:
            table[key] = np.array(cells)
    for key in [key[:-3] for key in table if key.endswith("_re")]:
        table[key] = table[f"{key}_re"] + 1j * table[f"{key}_im"]
    return table


@cache
def worked_cases():
    text = (DATA / "worked_cases.toml").read_text(encoding="utf-8")
    return {case["id"]: case for case in tomllib.loads(text)["case"]}


class Case:
    """A worked case: its inputs as attributes, and check() for all of its expected values."""

    def __init__(self, case_id):
        self._case = worked_cases()[case_id]
        self.__dict__.update(self._case["inputs"])

    def check(self, **results):
        expected, tolerance = self._case["expected"], self._case["tolerance"]
        assert results.keys() == expected.keys()
        for key, wanted in expected.items():
            if isinstance(wanted, bool):
                assert bool(results[key]) is wanted, key
                continue
            in_db = key.endswith(("_db", "_dbi", "_db_per_k"))
            within = {"abs": tolerance["db"]} if in_db else {"rel": tolerance["relative"], "abs": 0}
            got = np.squeeze(np.asarray(results[key], dtype=float))
            assert got == pytest.approx(np.squeeze(wanted), **within), key
