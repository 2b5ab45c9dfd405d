import pytest
from reference_data import ROOT, Case

import mwcircuit as mw

CATV = (ROOT / "networks" / "catv_link.toml").read_text(encoding="utf-8")
LINK = 'format = 1\nsystem = "link"\n[[hop]]\n'


@pytest.fixture
def run(tmp_path):
    def run(text):
        (tmp_path / "link.toml").write_text(text, encoding="utf-8")
        return mw.run_design(tmp_path / "link.toml")

    return run


def test_the_shipped_link_and_its_longest_drop(run):
    shipped = mw.run_design("catv_link")
    assert shipped.passed
    assert not shipped.warnings
    names = [stage.name for stage in shipped.detail.stages]
    assert names[1:3] == ["Satellite to head end", "Head end"]
    assert names[-1] == "Set-top box"
    _, feet, unit = shipped.tables[-1].rows[0]
    longest = run(CATV.replace('"100 ft"', f'"{feet} {unit}"'))
    assert longest.passed
    assert longest.figures["level_dbmv"].values.min() == pytest.approx(6)


def dipoles():
    case = Case("dipole-geo-downlink-snr")
    return f"""{LINK}
        frequency = "{case.frequency_hz} Hz"
        distance = "{case.distance_m} m"
        transmit_power = "{case.radiated_power_w} W"
        transmit_antenna = "dipole"
        receive_antenna = "dipole"
        antenna_temperature = "0 K"
        noise_temperature = "{case.system_temperature_k} K"
        bandwidth = "{case.bandwidth_hz} Hz"
        """


def test_a_hop_between_dipoles(run):
    found = run(dipoles()).figures["carrier_to_noise_db"].values
    Case("dipole-geo-downlink-snr").check(snr_db=found)


def test_a_dipole_sees_half_ground_and_half_sky(run):
    [hop] = run(dipoles().replace('antenna_temperature = "0 K"', "")).detail.hops.values()
    own = Case("dipole-geo-downlink-snr").system_temperature_k
    assert hop.system_temperature == pytest.approx(own + 146.365)


def test_a_station_is_a_hop(run, tmp_path):
    (tmp_path / "roof.toml").write_text(
        """
        format = 1
        system = "station"
        sweep.frequencies = ["11 GHz", "12 GHz"]
        dish = { diameter = "1 m", efficiency = 0.6 }
        part = [{ kind = "attenuator", loss_db = 0.2 }]
        receiver.noise_figure_db = 1
        path.distance = "38000 km"
        carrier = { eirp_dbw = 50, bandwidth = "25 MHz", min_carrier_to_noise_db = 9 }
        neighbour = [{ offset_deg = 2 }]
        """,
        encoding="utf-8",
    )
    own = mw.run_design(tmp_path / "roof.toml").figures["margin_db"].values
    assert run(LINK + 'station = "roof"').detail.margin_db == pytest.approx(own.min())
    tuned = run(LINK + 'station = "roof"\nfrequency = "12 GHz"')
    assert tuned.detail.margin_db == pytest.approx(own[1])


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (LINK.removesuffix("[[hop]]\n"), r"no \[\[hop\]\]"),
        (CATV.replace("-101", "101"), r"hop 1 \(Tower to satellite\): .* below the horizon"),
        (CATV.replace("efficiency = 0.6", "efficiency = 60"), "cannot be above 1"),
        (CATV.replace('"27 dBi"', '"dipol"'), "Did you mean 'dipole'"),
        (CATV.replace('"2000 ft"', '"20 ft"'), "no solution: it is met all the way"),
        (CATV.replace('transmit_power = "10 W"', "eirp_dbw = 37"), "with transmit_antenna"),
        (LINK + 'station = "station_12ghz"\nbandwidth = "1 MHz"', "own file gives this"),
    ],
    ids=range(7),
)
def test_bad_files(run, text, words):
    with pytest.raises(mw.InputError, match=words):
        run(text)
