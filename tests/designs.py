"""Small design files for the tests, and the shipped ones, run once."""

from functools import cache

from click.testing import CliRunner

import mwcircuit as mw
from mwcircuit.cli import main

SWEEP = '[sweep]\nstart = "1 GHz"\nstop = "2 GHz"\npoints = 11\n'
LINE = '[[part]]\nkind = "line"\nz0 = 50\nlength = "1 m"\n'
PAD = '[[part]]\nkind = "attenuator"\nloss_db = 3\n'
KU = '[sweep]\nstart = "11.9 GHz"\nstop = "12.1 GHz"\npoints = 5\n'
PIPE = '[[part]]\nkind = "uniform_waveguide"\nradius = "9 mm"\nlength = "30 mm"\n'
PROBE = '[[part]]\nkind = "probe"\nradius = "9 mm"\n'
# A name that HTML, a spreadsheet, matplotlib, rich and a file system would each read as their own.
AWKWARD = "=1+1 <b>R&D</b> $x^$ [red] a/b"


def limit(quantity, bounds):
    return f'[[limit]]\nquantity = "{quantity}"\n{bounds}\n'


def write(folder, text, name="design.toml"):
    path = folder / name
    path.write_text(f"format = 1\n{text}", encoding="utf-8")
    return path


def run(folder, text):
    return mw.run_design(write(folder, text))


def command(*arguments, **options):
    return CliRunner(env={"COLUMNS": "80"}, **options).invoke(main, list(map(str, arguments)))


@cache
def shipped_result(name):
    return mw.run_design(name)
