"""``system = "chain"``, the default: parts in a row, from a source to a load."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import skrf as rf

from .. import ports
from ..analysis import figures as read
from ..analysis.cascade import cascade
from ..analysis.drive import Source
from ..analysis.limits import NETWORK_FIGURES, Figure
from ..analysis.polarization import elliptical, handedness
from ..analysis.power import PowerLedger, delivery, power_ledger
from ..components.lumped import Termination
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
    figures = _figures(top, bench)
    if "group_delay" in _limited(top):
        delay = read.group_delay(whole, load=bench.far_load)
        figures["group_delay"] = Figure(*NETWORK_FIGURES["group_delay"][1:], delay, whole.f)
    hands = [("Handedness", handedness(whole).tolist())] if "axial_ratio_db" in figures else []
    tables: list[Table] = [marker_table(figures, shown, *hands)]
    ledger, centre = None, float(whole.f[shown[len(shown) // 2]])
    if ports.layout(whole).outputs:
        ledger = power_ledger(*bench.networks, **bench.drive)
        tables.append(ledger.table(centre))
    detail = ChainDetail(read.reflection(whole, load=bench.far_load), ledger, centre)
    return Analysis(
        figures=figures, tables=tables, networks={"": whole}, parts=bench.parts, detail=detail
    )


def figures_at(top: Section, frequency: rf.Frequency) -> dict[str, Figure]:
    """The figures that need no neighbouring frequencies, at any set of them."""
    return _figures(top, _bench(top, frequency))


def _limited(top: Section) -> list[Any]:
    return [table.data.get("quantity") for table in top.children("limit")]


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
    elif len(networks) > 1 and networks[-1].nports == 1:
        if ports.layout(cascade(*networks[:-1])).outputs == 1:
            load = networks.pop()
    whole = cascade(*networks)
    table = top.child("source")
    given = table.data.keys() - {"polarization"}
    source = table.call(Source, extra=("polarization",)) if given else None
    drive = {"source": source, "load": load, "polarization": _polarization(table, whole)}
    return _Bench(parts, networks, whole, drive)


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
    compared = [
        at
        for at, table in enumerate(top.children("part"))
        if table.get("compare_without", bool, False)
    ]
    if "source" in top or compared:
        with top.child("source").blame():
            found |= _power(bench, compared)
    return found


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
