"""Joining parts into a chain, each one's outputs to the next one's inputs."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import pairwise

import numpy as np
import skrf as rf

from .. import ports, sweep
from ..engine import scattering
from ..errors import InputError, warn
from ..ports import Layout, Port
from ..units import ComplexArray, FloatArray, format_hertz

__all__ = ["cascade", "dual_polarized"]

_LONG_CHAIN = 6  # shorter chains are done before the compiled kernel would have loaded


@dataclass(frozen=True)
class Stage:
    """A part as it sits in a chain: S against real references, and its ports.

    `given` holds the Network's own references, where they were not `z0`.
    """

    name: str
    s: ComplexArray
    z0: FloatArray
    layout: Layout
    given: ComplexArray | None = None

    @property
    def matched(self) -> ComplexArray:
        """The impedance that ends each port unless a source or a load is named."""
        return self.z0.astype(complex) if self.given is None else self.given


def cascade(*parts: rf.Network, interpolate: bool = False) -> rf.Network:
    """Join Networks in order, each one's outputs to the next one's inputs.

    Unequal port impedances meet as an ideal step. A round two-port is carried into both
    polarizations where its neighbour has two. The parts must share one frequency grid; with
    `interpolate` they are put on the finest part's points, inside the band that all of them cover.
    The result carries no noise data: give the parts themselves to `noise_figure_db`.
    """
    networks = listed(parts)
    if interpolate:
        networks = _on_one_grid(networks)
    if len(networks) >= _LONG_CHAIN and (joined := _two_ports(networks)) is not None:
        return joined
    whole = join(stages(networks))
    first, last = networks[0], networks[-1]
    network = sweep.network(first.frequency, whole.s, whole.z0, whole.layout.ports, "cascade")
    # Complex outer references were made real for joining. Hand them back as they came.
    given = whole.matched
    if given.imag.any():
        waves = first.s_def if first.z0.imag.any() else last.s_def
        network.s = scattering.renormalize(whole.s, whole.z0, given, new_waves=waves)
        network.z0, network.s_def = given, waves
    return network


def dual_polarized(network: rf.Network) -> rf.Network:
    """A round part for both polarizations: a two-port becomes (in x, in y, out x, out y)."""
    part = stage(network)
    if not _is_round(part.layout):
        raise InputError(
            f"{part.name!r} is not a round part with one polarization, so it cannot be doubled. "
            f"Its ports are {network.port_names or network.nports}."
        )
    dual = _doubled(part)
    return sweep.network(network.frequency, dual.s, dual.z0, dual.layout.ports, network.name)


def listed(parts: Sequence[rf.Network]) -> list[rf.Network]:
    """The parts of a chain, given one by one or as one list."""
    found = list(parts[0] if len(parts) == 1 and isinstance(parts[0], list | tuple) else parts)
    if not found:
        raise InputError("A chain needs at least one Network.")
    for at, part in enumerate(found):
        if not isinstance(part, rf.Network):
            sweep.as_network(f"Part {at + 1}", part)
    return found


def stage(network: rf.Network, label: str = "The network") -> Stage:
    """A Network against real references."""
    sweep.as_network(label, network)
    s, z0 = network.s, network.z0
    if (
        (z0 == 0).any()
        or (z0.real < 0).any()
        or (network.s_def != "traveling" and not z0.real.all())
    ):
        raise InputError(
            f"{label} has a port impedance with no positive real part, as scikit-rf's guides do "
            "below cutoff. Build it with a real z0_port, or with circular_waveguide."
        )
    real, given = np.abs(z0), None
    if z0.imag.any():
        s = scattering.renormalize(s, z0, real, network.s_def)
        given = np.where(z0.real > 0, z0, real)
    return Stage(network.name or "part", s, real, ports.layout(network), given)


def stages(parts: Sequence[rf.Network]) -> list[Stage]:
    """The parts made ready to join.

    Round parts are doubled where they meet two polarizations, and each part's inputs are
    referenced to the outputs before them, so the waves that leave one stage enter the next.
    """
    networks = listed(parts)
    labels = [_label(at, network) for at, network in enumerate(networks)]
    chain = [stage(network, label) for network, label in zip(networks, labels, strict=True)]
    for network, label in zip(networks[1:], labels[1:], strict=True):
        _check_grid(networks[0].f, network.f, labels[0], label)
    for at in range(1, len(chain)):
        before, after = chain[at - 1].layout, chain[at].layout
        if before.is_dual(before.far_side(0)) and _is_round(after):
            chain[at] = _doubled(chain[at])
        elif not after.named and len(after.ports) % 2 and 0 < before.outputs <= len(after.ports):
            chain[at] = replace(chain[at], layout=Layout(after.ports, before.outputs))
    for at in reversed(range(len(chain) - 1)):
        after = chain[at + 1].layout
        if after.is_dual(after.side(0)) and _is_round(chain[at].layout):
            chain[at] = _doubled(chain[at])
    for at in range(1, len(chain)):
        chain[at] = _meet(chain[at - 1], chain[at], f"{labels[at - 1]} and {_uncapped(labels[at])}")
    return chain


def join(chain: Sequence[Stage]) -> Stage:
    """Stages from `stages`, joined into one."""
    first, last = chain[0], chain[-1]
    s = first.s
    for part in chain[1:]:
        s = scattering.join(s, part.s, part.layout.inputs)
    inputs, split = first.layout.inputs, last.layout.inputs
    ends = [_end(first.layout, 0, "in"), _end(last.layout, split, "out")]
    size = len(ends[0]) + len(ends[1])
    if inputs != max(size // 2, 1) or (size > 2 and any(ends[0] + ends[1])):
        # Only a name on every port says where the inputs stop, and which are x and y.
        ends = [_named(first.layout, ends[0], "in"), _named(last.layout, ends[1], "out")]
    z0 = np.hstack([first.z0[:, :inputs], last.z0[:, split:]])
    given = np.hstack([first.matched[:, :inputs], last.matched[:, split:]])
    return Stage("cascade", s, z0, Layout((*ends[0], *ends[1]), inputs), given)


def _end(layout: Layout, start: int, side: str) -> list[Port | None]:
    found = [port and replace(port, side=side) for port in layout.ports]
    return found[: layout.inputs] if start == 0 else found[start:]


def _named(layout: Layout, end: list[Port | None], side: str) -> list[Port | None]:
    if not layout.named and layout.is_dual(layout.side(0)):
        return [*Port(side).polarized()]
    return [port or Port(side) for port in end]


def _label(at: int, network: rf.Network) -> str:
    return f"Part {at + 1} ({network.name})" if network.name else f"Part {at + 1}"


def _uncapped(label: str) -> str:
    return label[0].lower() + label[1:]


def _is_round(layout: Layout) -> bool:
    if not layout.named:
        return len(layout.ports) <= 2
    return all(port is None or (port.is_round and not port.polarization) for port in layout.ports)


def _doubled(part: Stage) -> Stage:
    layout = part.layout
    known = [
        port or Port("in" if at < layout.inputs else "out") for at, port in enumerate(layout.ports)
    ]
    both = Layout(tuple(one for port in known for one in port.polarized()), 2 * layout.inputs)
    s = scattering.both_polarizations(part.s)
    return Stage(part.name, s, part.z0.repeat(2, axis=1), both, part.matched.repeat(2, axis=1))


def _meet(before: Stage, after: Stage, pair: str) -> Stage:
    """`after`, checked against `before` and referenced to it."""
    shared = after.layout.inputs
    if before.layout.outputs != shared:
        raise InputError(
            f"{pair} cannot be joined: the first has {before.layout.outputs} output port(s) and "
            f"the second {shared} input port(s). A probe turns two polarizations into one line, "
            "and a load must come last."
        )
    leaving = before.z0[:, -shared:]
    step = np.abs(after.z0[:, :shared] / leaving - 1).max()
    doubts = [
        _doubt(a, b, step > 0.01)
        for a, b in zip(before.layout.ports[-shared:], after.layout.ports[:shared], strict=True)
    ]
    if doubt := next(filter(None, doubts), None):
        warn(f"{pair} {doubt}")
    if step == 0:
        return after
    z0 = np.hstack([leaving, after.z0[:, shared:]])
    return replace(after, s=scattering.renormalize(after.s, after.z0, z0), z0=z0)


@lru_cache(maxsize=1024)
def _doubt(a: Port | None, b: Port | None, stepped: bool) -> str | None:
    """What is wrong with port `a` meeting port `b`, if anything."""
    if a and b and a.radius and b.radius:
        if a.mode != b.mode:
            return f"join a {a.mode} port to a {b.mode} port, which no junction does."
        if abs(a.radius / b.radius - 1) > 1e-4:
            return (
                f"meet with no step between guides of radius {a.radius * 1e3:.6g} mm and "
                f"{b.radius * 1e3:.6g} mm. Only their wave impedances are joined: put a "
                "waveguide_step between them, or join their profiles."
            )
    elif stepped and any(port and port.is_round for port in (a, b)):
        return (
            "join a waveguide or beam port to a port of another kind and impedance, which adds a "
            "false mismatch. Use a probe; or, for a waveguide part saved with a nominal 50 Ω, "
            "declare the guide that it sits in."
        )
    return None


def _check_grid(grid: FloatArray, f: FloatArray, first: str, label: str) -> None:
    if f.shape != grid.shape or not np.allclose(f, grid, rtol=1e-10, atol=0):
        raise InputError(
            f"{label} is on a different frequency grid ({_span(f)}) from {_uncapped(first)} "
            f"({_span(grid)}). Build both on one sweep, or use cascade(..., interpolate=True)."
        )


def _span(f: FloatArray) -> str:
    return f"{f.size} points, {format_hertz(f[0])} to {format_hertz(f[-1])}"


def _on_one_grid(networks: list[rf.Network]) -> list[rf.Network]:
    from ..io.resample import resample

    grids = [sweep.as_network(_label(at, part), part).f for at, part in enumerate(networks)]
    low, high = max(f[0] for f in grids), min(f[-1] for f in grids)
    grid = max((f[(f >= low * (1 - 1e-12)) & (f <= high * (1 + 1e-12))] for f in grids), key=len)
    if not grid.size:
        raise InputError(f"The parts share no frequencies: {'; '.join(map(_span, grids))}.")
    return [resample(network, grid) for network in networks]


def _two_ports(networks: list[rf.Network]) -> rf.Network | None:
    """The cascade of plain two-ports on one grid; None for anything that needs a closer look."""
    from ..engine import two_ports

    layouts = [ports.layout(network) for network in networks]
    for a, b in pairwise(layouts):
        if len(a.ports) != 2 or len(b.ports) != 2 or a.inputs + b.inputs != 2:
            return None
        left, right = a.ports[1], b.ports[0]
        if ((left and left.is_round) or (right and right.is_round)) and _doubt(left, right, True):
            return None
    first, plain = networks[0], np.ascontiguousarray
    grid, z_in = plain(first.f, float), first.z0[:, 0].real
    chain = two_ports.start(z_in)
    for part in networks:
        if not two_ports.append(chain, grid, plain(part.f, float), plain(part.s), plain(part.z0)):
            return None
    if not (grid.size and np.isfinite(chain.sum())):
        return None
    ends = [*_end(layouts[0], 0, "in"), *_end(layouts[-1], 1, "out")]
    z0 = np.column_stack([z_in, chain[8]])
    return sweep.network(first.frequency, two_ports.finish(chain), z0, ends, "cascade")
