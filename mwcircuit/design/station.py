"""``system = "station"``: a dish, its feed and a receiver, under one satellite."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import skrf as rf

from .. import checks, ports, sweep
from ..analysis.limits import Figure
from ..analysis.polarization import axial_ratio_db, elliptical
from ..antenna import feeds
from ..antenna.aperture import points_of
from ..antenna.dish import Dish
from ..antenna.dish_beam import dish_beam
from ..antenna.pattern import FeedPattern
from ..link.budget import LinkBudget
from ..systems.receiver import Receiver
from ..systems.station import Station, ground_station
from ..tables import Cell, Table, summary
from ..units import Dbw, Decibels, Degrees, FloatArray, Hertz, Kelvin
from .file import load_design, shipped
from .parts import Part, build_parts
from .path import PATH_KEYS, RadioPath, read_path
from .results import Analysis, marker_table
from .run import markers, required_sweep
from .section import Section
from .solve import with_solution

KEYS = ("dish", "pattern", "feed", "part", "receiver", "path", "carrier", "solve")

_PATTERNS: dict[str, Callable[..., FeedPattern]] = {
    "cosine": feeds.cosine_pattern,
    "dual_mode": feeds.dual_mode_pattern,
    "measured": feeds.measured_pattern,
}
_CARRIER = {
    "eirp_dbw": Dbw,
    "bandwidth": Hertz,
    "min_carrier_to_noise_db": Decibels,
    "pointing_error_deg": Degrees,
    "losses_db": Mapping[str, Decibels],
}


@dataclass(frozen=True)
class StationDetail:
    """The station, and its budget if the file has a carrier. Tables are at `shown_frequency`."""

    station: Station
    budget: LinkBudget | None
    path: RadioPath
    parts: Sequence[Part]
    shown_frequency: float


def analyse(top: Section, frequency: rf.Frequency | None) -> Analysis:
    """The station's figures, its gain and noise line by line, and its budget."""
    frequency = required_sweep(top, frequency)
    shown = markers(top, frequency)
    detail = read_station(top, frequency, shown[len(shown) // 2])
    station, centre, figures = detail.station, detail.shown_frequency, _figures(detail)
    tables = [_setting(detail), station.beam.table(), station.table(centre)]
    tables.append(station.noise_table(centre))
    if detail.budget is not None:
        tables.append(detail.budget.table(centre))
    tables.append(marker_table(figures, shown))
    analysis = Analysis(
        figures=figures,
        tables=tables,
        networks={"feed": station.feed},
        parts=detail.parts,
        detail=detail,
    )
    return with_solution(analysis, top, lambda changed: figures_at(changed, frequency))


def figures_at(top: Section, frequency: rf.Frequency) -> dict[str, Figure]:
    """The figures at any set of frequencies."""
    return _figures(read_station(top, frequency))


def named_design(table: Section, key: str, system: str) -> Section:
    """The design file that `key` names: one beside this file, or a shipped one."""
    name = table.get(key, str)
    beside = table.folder / name
    own = beside.is_file() or (table.folder / f"{name}.toml").is_file()
    with table.blame(key):
        design = load_design(beside if own else shipped().get(name, beside))
    other = table.inner(design.document, design.path.name)
    if other.data.get("system", "chain") != system:
        raise table.error(f'{design.path.name} must be a design with system = "{system}".', key)
    return replace(other, folder=design.path.parent)


def read_station(top: Section, frequency: rf.Frequency, shown: int = 0) -> StationDetail:
    """Build the station that `top` describes. The feed is solved at the images too."""
    for key in ("dish", "receiver", "path"):
        if key not in top:
            raise top.error(f"There is no [{key}] table, which a station needs.")
    table = top.child("dish")
    dish = table.call(Dish, extra=("antenna_temperature",))
    receiving = top.child("receiver")
    receiver = receiving.call(Receiver, extra=("part",))
    with receiving.blame():
        both = sweep.as_frequency(receiver.with_images(frequency))
    top.child("path").only(PATH_KEYS)
    path = read_path(top.child("path"), frequency, dish.diameter)
    if ("feed" in top) == ("part" in top):
        raise top.error("Give the feed as [[part]] tables, or name its design as feed. Not both.")
    owner = named_design(top, "feed", "chain") if "feed" in top else top
    feed = build_parts(owner, "part", both, extra=("compare_without",) * ("feed" in top))
    front_end = build_parts(receiving, "part", both)
    pattern = _pattern(top, feed, frequency)
    with table.blame():
        beam = dish_beam(dish, frequency if pattern is None else pattern)
    station = ground_station(
        beam,
        [part.network for part in feed],
        receiver=receiver,
        elevation_deg=path.elevation_deg,
        atmosphere=path.atmosphere,
        front_end=[part.network for part in front_end],
        physical_temperature=[part.physical_temperature for part in feed + front_end],
        antenna_temperature=table.get("antenna_temperature", Kelvin, None),
    )
    budget = _budget(top.child("carrier"), station, path) if "carrier" in top else None
    return StationDetail(station, budget, path, feed + front_end, float(frequency.f[shown]))


def read_polarization(table: Section) -> Any:
    """The key ``polarization``: a name, or a table for `elliptical`; None if it is absent."""
    if isinstance(table.data.get("polarization"), Mapping):
        return table.child("polarization").call(elliptical)
    return table.get("polarization", str, None)


def _pattern(top: Section, feed: Sequence[Part], frequency: rf.Frequency) -> FeedPattern | None:
    if "pattern" in top:
        table = top.child("pattern")
        with table.blame("kind"):
            kind = checks.one_of("kind of pattern", table.get("kind", str), _PATTERNS)
        return table.call(_PATTERNS[kind], extra=("kind",), frequency=frequency)
    if feed and feed[0].kind == "horn":
        return feeds.aperture_pattern(feed[0].network.params["aperture"].at(frequency))
    return None


def _budget(table: Section, station: Station, path: RadioPath) -> LinkBudget:
    table.only((*_CARRIER, "polarization"))
    given = {
        key: table.get(key, kind)
        for key, kind in _CARRIER.items()
        if key in table or key in ("eirp_dbw", "bandwidth")
    }
    with table.blame():
        return station.budget(
            distance=path.distance, polarization=read_polarization(table), **given
        )


def _figures(detail: StationDetail) -> dict[str, Figure]:
    station, budget, f = detail.station, detail.budget, detail.station.frequency
    found: dict[str, tuple[str, str, FloatArray]] = {
        "efficiency": ("Aperture efficiency", "", station.beam.efficiency),
        "beamwidth_deg": ("Beamwidth", "deg", station.beam.beamwidth_deg()),
        "sidelobe_db": ("Highest sidelobe", "dB", station.beam.sidelobe_db()),
        "feed_loss_db": ("Feed loss", "dB", station.feed_loss_db),
    }
    if ports.layout(station.feed).is_feed:
        ratio = axial_ratio_db(station.feed)[points_of(station.feed.f, f, "The feed")]
        found["axial_ratio_db"] = ("Axial ratio", "dB", ratio)
    if station.image_rejection_db is not None:
        found["image_rejection_db"] = ("Image rejection", "dB", station.image_rejection_db)
    found |= {
        "gain_dbi": ("Gain", "dBi", station.gain_dbi),
        "antenna_temperature": ("Antenna temperature", "K", station.antenna_temperature),
        "system_temperature": ("System temperature", "K", station.system_temperature),
        "g_over_t_db_per_k": ("G/T", "dB/K", station.g_over_t_db_per_k),
    }
    if budget is not None:
        found["carrier_to_noise_db"] = ("C/N", "dB", budget.carrier_to_noise_db)
        found["margin_db"] = ("Margin", "dB", budget.margin_db)
    return {key: Figure(label, unit, np.asarray(x), f) for key, (label, unit, x) in found.items()}


def _setting(detail: StationDetail) -> Table:
    path, station = detail.path, detail.station
    rows: list[tuple[str, Cell, str]] = [
        *((str(name), value, str(unit)) for name, value, unit in station.beam.dish.table().rows),
        ("Polarization received", station.polarization, ""),
        ("Elevation", path.elevation_deg, "°"),
        ("Azimuth", path.azimuth_deg, "°"),
        ("Slant range", path.distance / 1e3, "km"),
    ]
    return summary("geometry", "Geometry", *(row for row in rows if row[1] is not None))
