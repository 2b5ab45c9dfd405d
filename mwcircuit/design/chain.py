"""``system = "chain"``, the default: parts in a row, from a source to a load."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import skrf as rf

from .. import checks, ports
from ..analysis import figures as read
from ..analysis.cascade import cascade
from ..analysis.drive import Source
from ..analysis.limits import NETWORK_FIGURES, Figure
from ..analysis.noise import NoiseBudget, noise_budget
from ..analysis.polarization import elliptical, handedness
from ..analysis.power import PowerLedger, delivery, power_ledger
from ..components.lumped import Termination
from ..errors import InputError, warn
from ..tables import Table
from ..units import ComplexArray
from .parts import Part, build_parts
from .results import Analysis, marker_table
from .run import markers, required_sweep
from .section import Section

KEYS = ("part", "source", "load")

_MATCH = ("vswr", "return_loss_db")
_LOSS = ("insertion_loss_db", "mismatch_loss_db", "dissipation_loss_db")
_POLARIZATION = ("axial_ratio_db", "cross_polar_discrimination_db")
_NOISE = ("noise_figure_db", "noise_temperature")
_POWER = ("delivered_power", "delivered_power_dbm")
# The figures that not every chain has, and what each needs.
_NEEDS = {
    **dict.fromkeys((*_LOSS, *_NOISE, "group_delay"), "a chain with an output"),
    **dict.fromkeys(_POLARIZATION, "a feed, or a chain with x and y outputs"),
    "cross_coupling_db": "x and y inputs, and no probe",
    **dict.fromkeys(_POWER, "a [source] table"),
    **dict.fromkeys(
        ("level_dbmv", "load_voltage", "load_current"), "a [source] table and a line at the output"
    ),
}


@dataclass(frozen=True)
class ChainDetail:
    """What a chain's plots need besides its figures. The ledger is shown at `ledger_frequency`."""

    reflection: ComplexArray
    ledger: PowerLedger | None
    ledger_frequency: float


@dataclass(frozen=True)
class _Bench:
    """The chain, and the source, load and polarization that drive it."""

    parts: Sequence[Part]
    networks: Sequence[rf.Network]
    whole: rf.Network
    drive: dict[str, Any]

    @property
    def far_load(self) -> Any:
        # A feed is measured from its coax, so its load is not on the far side.
        return None if ports.layout(self.whole).is_feed else self.drive["load"]


def analyse(top: Section, frequency: rf.Frequency | None) -> Analysis:
    """The chain's figures, its power ledger, and the whole as one Network."""
    frequency = required_sweep(top, frequency)
    bench = _bench(top, frequency)
    whole, shown = bench.whole, markers(top, frequency)
    noise = _noise(top, bench)
    figures = _figures(top, bench) | _noise_figures(noise)
    if "group_delay" in _limited(top):
        delay = read.group_delay(whole, load=bench.far_load)
        figures["group_delay"] = Figure(*NETWORK_FIGURES["group_delay"][1:], delay, whole.f)
    _check_quantities(top, figures)
    hands = [("Handedness", handedness(whole).tolist())] if "axial_ratio_db" in figures else []
    tables: list[Table] = [marker_table(figures, shown, *hands)]
    ledger, centre = None, float(whole.f[shown[len(shown) // 2]])
    if ports.layout(whole).outputs:
        ledger = power_ledger(*bench.networks, **bench.drive)
        tables.append(ledger.table(centre))
    if noise is not None:
        tables.append(noise.table(centre))
    detail = ChainDetail(read.reflection(whole, load=bench.far_load), ledger, centre)
    return Analysis(
        figures=figures, tables=tables, networks={"": whole}, parts=bench.parts, detail=detail
    )


def figures_at(top: Section, frequency: rf.Frequency) -> dict[str, Figure]:
    """The figures that need no neighbouring frequencies, at any set of them."""
    bench = _bench(top, frequency)
    wanted = _limited(top).intersection(_NOISE)
    return _figures(top, bench) | _noise_figures(_noise(top, bench) if wanted else None)


def _limited(top: Section) -> set[str]:
    return {table.get("quantity", str).strip().casefold() for table in top.children("limit")}


def _check_quantities(top: Section, present: Collection[str]) -> None:
    """Refuse a limit on a figure that this chain lacks, and say what would give it."""
    for table in top.children("limit"):
        with table.blame("quantity"):
            name = checks.one_of("quantity", table.get("quantity", str), {*present, *_NEEDS})
            if name not in present:
                raise InputError(f"{name} needs {_NEEDS[name]}.")


def _bench(top: Section, frequency: rf.Frequency) -> _Bench:
    parts = build_parts(top, "part", frequency, extra=("compare_without",))
    if not parts:
        raise top.error("There is no [[part]] table. A chain needs at least one.")
    networks = [part.network for part in parts]
    load = None
    if "load" in top:
        table = top.child("load")
        table.only(("impedance",))
        load = table.get("impedance", Termination)
    elif _ends_in_load(networks):
        load = networks.pop()
    whole = cascade(*networks)
    table = top.child("source")
    given = table.data.keys() - {"polarization"}
    source = table.call(Source, extra=("polarization",)) if given else None
    drive = {"source": source, "load": load, "polarization": _polarization(table, whole)}
    return _Bench(parts, networks, whole, drive)


def _ends_in_load(networks: Sequence[rf.Network]) -> bool:
    *rest, last = networks
    return bool(rest) and last.nports == 1 and ports.layout(cascade(*rest)).outputs == 1


def _polarization(table: Section, whole: rf.Network) -> Any:
    """The incoming wave: as the file says, or for a feed the one that it is made for."""
    if isinstance(table.data.get("polarization"), dict):
        return table.child("polarization").call(elliptical)
    if "polarization" in table or not ports.layout(whole).is_feed:
        return table.get("polarization", str, None)
    best = int(np.argmax(np.abs(whole.s[:, :2, -1]).sum(axis=1)))
    hand = str(handedness(whole)[best])
    return "x" if hand == "linear" else hand


def _figures(top: Section, bench: _Bench) -> dict[str, Figure]:
    whole, layout = bench.whole, ports.layout(bench.whole)
    found = {}

    def add(names: Sequence[str], **options: Any) -> None:
        for name in names:
            function, label, unit = NETWORK_FIGURES[name]
            found[name] = Figure(label, unit, function(whole, **options), whole.f)

    add(_MATCH + (_LOSS if layout.outputs else ()), load=bench.far_load)
    if layout.is_feed or layout.is_dual(layout.far_side(0)):
        add(_POLARIZATION)
    if layout.is_dual(layout.side(0)) and not layout.is_feed:
        add(("cross_coupling_db",))
    compared = []
    for at, table in enumerate(top.children("part")):
        if table.get("compare_without", bool, False):
            if at >= len(bench.networks) or len(bench.networks) == 1:
                raise table.error("A load or a lone part cannot be left out.", "compare_without")
            compared.append(at)
    if "source" in top or compared:
        with top.child("source").blame():
            found |= _power(bench, compared)
    return found


def _noise(top: Section, bench: _Bench) -> NoiseBudget | None:
    """The noise budget, if a limit needs it or a part has noise data."""
    wanted = _limited(top).intersection(_NOISE)
    noisy = any(network.noisy for network in bench.networks)
    if not (wanted or noisy) or not ports.layout(bench.whole).outputs:
        return None
    source, parts = bench.drive["source"], bench.parts[: len(bench.networks)]
    try:
        return noise_budget(
            *bench.networks,
            physical_temperature=[part.physical_temperature for part in parts],
            source_impedance=source and source.impedance,
            polarization=bench.drive["polarization"],
        )
    except InputError as error:
        if wanted:
            raise
        warn(f"The noise figure is left out. {error}")
        return None


def _noise_figures(noise: NoiseBudget | None) -> dict[str, Figure]:
    if noise is None:
        return {}
    return {
        "noise_figure_db": Figure("Noise figure", "dB", noise.noise_figure_db, noise.frequency),
        "noise_temperature": Figure("Noise temperature", "K", noise.temperature, noise.frequency),
    }


def _power(bench: _Bench, compared: Sequence[int]) -> dict[str, Figure]:
    got, f = delivery(bench.whole, **bench.drive), bench.whole.f
    found = {
        "delivered_power": Figure("Delivered power", "W", got.power, f),
        "delivered_power_dbm": Figure("Delivered power", "dBm", got.power_dbm, f),
    }
    for at in compared:
        rest = cascade(*(network for i, network in enumerate(bench.networks) if i != at))
        # The source and the load stay what they were, though the ports they match may change.
        drive = dict(bench.drive)
        if drive["load"] is None:
            drive["load"] = bench.whole.z0[:, -1]
        source = drive["source"] or Source(available_power=1.0)
        if source.impedance is None:
            drive["source"] = replace(source, impedance=bench.whole.z0[:, 0])
        label = f"Delivered power without {bench.parts[at].name}"
        found[f"delivered_power_without_part_{at + 1}_dbm"] = Figure(
            label, "dBm", delivery(rest, **drive).power_dbm, f
        )
    if not ports.layout(bench.whole).is_dual(ports.layout(bench.whole).far_side(0)):
        found["level_dbmv"] = Figure("Level at the load", "dBmV", got.level_dbmv, f)
        found["load_voltage"] = Figure("Peak load voltage", "V", np.abs(got.voltage), f)
        found["load_current"] = Figure("Peak load current", "A", np.abs(got.current), f)
    return found
