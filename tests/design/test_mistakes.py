"""A mistake in a design file is named with its place, in one paragraph."""

import pytest
from designs import KU, LINE, PIPE, SWEEP, command, limit, write

GOOD = SWEEP + LINE
LOAD = '[[part]]\nkind = "load"\nimpedance = 75\n'

MISTAKES = [
    (GOOD.replace("1 m", "-1 m"), "part 1 (line), key 'length'", "at least 0", "'-1 m'"),
    (KU + PIPE.replace("9 mm", "0 mm"), "key 'radius'", "greater than 0"),
    (GOOD.replace('"1 m"', "nan"), "key 'length'", "not a finite number"),
    (GOOD.replace("= 50", "= inf"), "key 'z0'", "not a finite number"),
    (KU + PIPE + 'wall = "coper"', "key 'wall'", "Did you mean 'copper'"),
    (GOOD.replace("11", "1000000000000"), "[sweep]", "too large"),
    (GOOD.replace("points = 11", 'step = "1 Hz"'), "[sweep]", "too large"),
    (SWEEP.replace("11", "1000000") + LINE * 4, "4 parts", "at most 750,000 points"),
    (GOOD.replace("11", "10.5"), "key 'points'", "whole number"),
    (GOOD.replace("2 GHz", "0.5 GHz"), "key 'stop'", "500 MHz is below the start"),
    (SWEEP + 'markers = ["5 GHz"]\n' + LINE, "key 'markers'", "outside the sweep, 1 to 2 GHz"),
    (SWEEP + LINE + LINE.replace("length", "lenght"), "part 2 (line)", "Did you mean 'length'"),
    (GOOD.replace('"line"', '"lien"'), "key 'kind'", "Did you mean 'line'"),
    (GOOD.replace("kind", "knid"), "part 1", "Did you mean 'kind'"),
    (GOOD.replace("z0 = 50\n", 'name = "feeder"\n'), "part 1 (feeder)", "'z0' is missing"),
    (GOOD.replace('"1 m"', "1"), "key 'length'", "needs a unit"),
    (GOOD.replace('"1 m"', "1 m"), "line 9", "go in quotes"),
    (GOOD.replace('"1 m"', "“1 m”"), "line 9", "straight quotes"),
    (GOOD.replace("z0 = ", "z0 =\u00a0"), "line 8", "no-break space"),
    (GOOD.replace("1 m", "1 GHz"), "key 'length'", "is a unit of frequency"),
    (GOOD.replace("1 m", "1,5 m"), "key 'length'", "decimal point"),
    (GOOD.replace("1 m", "2 * 3 m"), "key 'length'", "not a known unit"),
    (GOOD.replace("[[part]]", "[part]"), "written [[part]]"),
    (GOOD.replace("[[part]]", "[[parts]]"), "Did you mean 'part'"),
    (LINE, "no [sweep] table"),
    (SWEEP, "no [[part]] table"),
    ('system = "plnat"\n' + GOOD, "key 'system'", "Did you mean 'plant'"),
    ('show = ["group_dealy"]\n' + GOOD, "key 'show'", "Did you mean 'group_delay'"),
    (GOOD + limit("vwsr", "max = 2"), "limit 1", "Did you mean 'vswr'"),
    (GOOD + limit("vswr", "max = 2").replace("quan", "qaun"), "Did you mean 'quantity'"),
    (GOOD + limit("vswr", ""), "limit 1 (vswr)", "a min, a max or both"),
    (GOOD + limit("vswr", 'max = 2\nat = "3 GHz"'), "limit 1", "Widen the sweep"),
    (GOOD + limit("axial_ratio_db", "max = 2"), "limit 1", "needs a feed"),
    (GOOD + limit("level_dbmv", "min = 0"), "limit 1", "needs a [source] table"),
    (GOOD + limit("directivity_dbi", "min = 0"), "limit 1", "needs a horn"),
    (GOOD + '[load]\nimpedance = "-50 ohm"', "[load], key 'impedance'", "zero or more"),
    (GOOD + '[load]\nimpedance = "opne"', "[load]", "Did you mean 'open'"),
    (GOOD + '[source]\npeak_voltage = "1 V"\nlevel_dbmv = 3', "[source]", "exactly one of"),
    (GOOD + limit("vswr", 'max = 2\nshow = ["gain_db"]'), "key 'show'", "at the top of the file"),
    ("[[branch]]\npart = []", 'Put system = "plant"'),
    (GOOD.replace("points = 11", ""), "[sweep]", "or a step"),
    (GOOD + "compare_without = true", "key 'compare_without'", "cannot be left out"),
    (GOOD + LOAD + LINE, "Part 2 (load) and part 3 (line)", "must come last"),
    (SWEEP + '[[part]]\nkind = "touchstone"\nfile = "lna.s2p"', "part 1", "no file", "lna.s2p"),
]


@pytest.mark.parametrize("case", MISTAKES, ids=lambda case: case[-1])
def test_a_mistake(tmp_path, case):
    text, *words = case
    done = command("run", write(tmp_path, text, "mine.toml"), "--out", tmp_path / "out")
    assert (done.exit_code, done.stdout) == (2, "")
    [message] = done.stderr.splitlines()
    assert message.startswith("Error: mine.toml")
    for expected in words:
        assert expected in message
    assert not (tmp_path / "out").exists()
