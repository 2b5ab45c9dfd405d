"""Free values and tolerances in design files."""

import tomllib

import numpy as np
import pytest

import mwcircuit as mw
from mwcircuit.design.file import shipped
from mwcircuit.units import GHz, mm

TUNER = """\
# My tuner: 60 - j80 ohm, as in Pozar's example 5.2.
format = 1

[sweep]
frequencies = ["2 GHz"]

[[part]]
kind = "stub"  # shorted with a screw
z0 = "50 ohm"
end = "short"
length = { value = "1 cm", min = "5 mm", max = "1 in" }  # keep it short

[[part]]
kind = "line"
z0 = "50 ohm"

[part.length]
value = "20 mm"  # a guess
min = "5 mm"
max = "25 mm"
tolerance = "0.1 mm"

[load]
impedance = "60-j80 ohm"

[[limit]]
quantity = "vswr"
max = 1.05
"""

PIPE = """\
format = 1
sweep = {{ start = "10 GHz", stop = "12 GHz", points = 3 }}
limit = [{{ quantity = "insertion_loss_db", max = 1, band = ["10.5 GHz", "12 GHz"] }}]
[[part]]
{}
"""
GUIDE = 'kind = "uniform_waveguide"\nradius = "10 mm"\n'
BORE = 'kind = "circular_waveguide"\n[part.profile]\nunit = "mm"\nz = [0, 10, 20]\n'


@pytest.fixture
def design(tmp_path):
    def write(text, name="design.toml"):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return tmp_path / name

    return write


def test_the_tuned_file_keeps_its_comments_and_units_and_passes(design, tmp_path):
    best = mw.optimize_design(design(TUNER), max_evaluations=80)
    best.write(tmp_path / "tuned.toml")
    text = (tmp_path / "tuned.toml").read_text()
    changed = [(a, b) for a, b in zip(TUNER.split("\n"), text.split("\n"), strict=True) if a != b]
    assert [b.partition("#")[2] for _, b in changed] == [" keep it short", " a guess"]
    stub, line = (part["length"]["value"].split() for part in tomllib.loads(text)["part"])
    assert (stub[1], line[1]) == ("cm", "mm")
    wavelengths = np.array([10 * float(stub[0]), float(line[0])]) / 149.896
    assert wavelengths == pytest.approx([0.095, 0.110], abs=6e-4)
    assert mw.run_design(tmp_path / "tuned.toml").passed


def test_file_names_follow_the_tuned_file_to_another_folder(design, tmp_path):
    design("z (mm),radius (mm)\n0,10\n20,10\n", "bore.csv")
    part = 'kind = "circular_waveguide"\nprofile = "bore.csv"\n'
    free = 'radius_offset = { value = "0 mm", min = "0 mm", max = "1 mm" }'
    best = mw.optimize_design(design(PIPE.format(part + free)), max_evaluations=5)
    (tmp_path / "other").mkdir()
    best.write(tmp_path / "other" / "tuned.toml")
    assert mw.run_design(tmp_path / "other" / "tuned.toml").checks == best.checks


def test_each_number_of_a_list_is_tuned(design):
    text = """format = 1
        sweep = { start = "0.8 GHz", stop = "1.2 GHz", points = 21 }
        limit = [{ quantity = "vswr", max = 1.1 }]
        [[part]]
        kind = "stepped_transformer"
        z_in = 50
        z_out = 200
        f0 = "1 GHz"
        impedances = { value = ["60 ohm", 150], min = 50, max = "0.2 kohm" }"""
    exact = mw.design_transformer(z_in=50, z_out=200, sections=2, bandwidth=0.4)
    best = mw.optimize_design(design(text))
    assert list(best.values.values()) == pytest.approx(exact.impedances, rel=2e-3)


def test_a_file_gives_the_trials_that_python_gives(design):
    varied = 'radius = { value = "8.5 mm", tolerance = "0.1 mm", distribution = "normal" }'
    part = f'kind = "uniform_waveguide"\nlength = "1 m"\n{varied}'
    result = mw.estimate_design_yield(design(PIPE.format(part)), trials=30, seed=2)
    same = mw.estimate_yield(
        lambda radius: mw.uniform_waveguide([10.5 * GHz, 12 * GHz], radius=radius, length=1),
        {"radius": mw.Variable(8.5 * mm, tolerance=0.1 * mm, distribution="normal")},
        mw.Limit("insertion_loss_db", max=1),
        trials=30,
        seed=2,
    )
    assert result.worst == pytest.approx(same.worst, rel=1e-6)  # so the band's edge was solved


@pytest.mark.parametrize(
    ("part", "errors"),
    [
        (GUIDE + 'length = { value = "1 in", tolerance = "0.254 mm" }', [0.01]),
        (GUIDE + 'length = { value = "50 mm", tolerance = "2 %" }', [1]),
        (GUIDE + 'length = "1 m"\nradius_offset = { value = 0, tolerance = "1 mil" }', [1]),
        (BORE + 'radius = { value = [10, 10, 10], tolerance = "10 um" }', [0.01] * 3),
        (BORE + "radius = [10, { value = 10, tolerance = 0.02 }, 10]", [0.02]),
        (BORE + "radius = [10, 10, 10]\nradius_errors = { value = 0, tolerance = 0.1 }", [0.1] * 3),
    ],
)
def test_a_tolerance_is_read_in_the_unit_of_its_value(design, part, errors):
    result = mw.estimate_design_yield(design(PIPE.format(part)), trials=1)
    assert [abs(x.error) for x in result.sensitivities] == pytest.approx(errors)
    assert all(x.margin_lost > 0 for x in result.sensitivities)


def test_one_reamer_cuts_two_parts_alike(design):
    reamed = 'radius_offset = { value = "0 mm", tolerance = "0.1 mm", group = "reamer" }'
    part = f'{GUIDE}length = "1 m"\n{reamed}'
    result = mw.estimate_design_yield(design(PIPE.format(f"{part}\n[[part]]\n{part}")), trials=5)
    assert np.array_equal(*result.values.T)
    assert [x.name for x in result.sensitivities] == ["reamer"]


def test_a_fixed_part_is_solved_once_and_still_warns(design):
    hot = 'kind = "coax"\ncable = "RG-6"\nlength = "1 m"\nphysical_temperature = "500 K"'
    pad = 'kind = "attenuator"\nz0 = 75\nloss_db = { value = 1, tolerance = 0.5 }'
    path = design(PIPE.format(f"{hot}\n[[part]]\n{pad}").replace(" GHz", " MHz"))
    with pytest.warns(mw.ModelWarning, match="^A physical_temperature of 500 K") as caught:
        result = mw.estimate_design_yield(path, trials=5)
    assert len(caught) == 1
    with pytest.warns(mw.ModelWarning):
        (nominal,) = mw.run_design(path).checks
    assert result.worst - result.values == pytest.approx(nominal.value - 1, abs=1e-4)


@pytest.mark.parametrize("limit", ['"vswr", max = 2', '"group_delay", max = "9 ns"'])
@pytest.mark.parametrize("first", ["circular_waveguide", "horn"])
def test_trials_measure_a_chain_as_a_run_does(design, first, limit):
    z, radius = ("[0, 30]", "[10, 12]") if first == "horn" else ("[0, 0]", "[12, 10]")
    parts = f"""kind = "{first}"
        profile = {{ unit = "mm", z = {z}, radius = {radius} }}
        [[part]]
        {GUIDE}wall = 1e4
        length = {{ value = "1 m", tolerance = "1 nm" }}"""
    path = design(PIPE.format(parts).replace('"insertion_loss_db", max = 1', limit))
    worst = mw.estimate_design_yield(path, trials=1).worst[0, 0]
    assert worst == pytest.approx(mw.run_design(path).checks[0].value, rel=1e-3, abs=0)


def test_the_fast_model_agrees(design):
    part = BORE + "radius = [10, { value = 8, tolerance = 0.02 }, 10]"
    path = design(PIPE.format(part))
    exact, fast = (mw.estimate_design_yield(path, trials=6, fast=x) for x in (False, True))
    assert fast.worst == pytest.approx(exact.worst, abs=0.01)
    assert fast.model_error is not None


def test_a_link_has_a_yield_too(design):
    text = shipped()["catv_link"].read_text(encoding="utf-8")
    text = text.replace("gain_db = 22", 'gain_db = { value = 22, tolerance = "1 dB" }')
    (ranked,) = mw.estimate_design_yield(design(text), trials=2).sensitivities
    assert (ranked.check.limit.quantity, ranked.error) == ("level_dbmv", -1)
    assert ranked.margin_lost == pytest.approx(1, abs=0.01)


@pytest.mark.parametrize(
    ("length", "words"),
    [
        ('"1 m"', "No value has a tolerance"),
        ('{ value = "1 m", tolerance = 0.1 }', "length.*needs a unit"),
        ('{ value = "1 m", tolerance = "1 GHz" }', "do not measure the same thing"),
        ('{ value = "1 m", tolerance = "-1 mm" }', "tolerance must be at least 0"),
        ('{ value = "1 m", tolerence = "1 mm" }', "Did you mean 'tolerance'"),
        ('{ value = "1 m", min = "2 m", max = "3 m" }', "must lie between"),
        ('{ value = "1 m", tolerance = ["1 mm", "2 mm"] }', "one for each value of a list"),
    ],
)
def test_bad_variables(design, length, words):
    with pytest.raises(mw.InputError, match=f"design.toml.*{words}"):
        mw.estimate_design_yield(design(PIPE.format(f"{GUIDE}length = {length}")))


def test_bad_designs(design):
    with pytest.raises(mw.InputError, match="No value is free"):
        mw.optimize_design(design(PIPE.format(GUIDE + 'length = "1 m"')))
    with pytest.raises(mw.InputError, match=r"no \[\[limit\]\]"):
        mw.optimize_design(design(TUNER.partition("[[limit]]")[0]))
    with pytest.raises(mw.InputError, match="limits cannot vary"):
        mw.optimize_design(design(TUNER.replace("1.05", "{ value = 2, min = 1, max = 3 }")))
    with pytest.raises(mw.InputError, match="without it"):
        mw.estimate_design_yield(design(TUNER), fast=True)
