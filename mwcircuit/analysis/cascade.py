"""Joining parts into a chain, each one's outputs to the next one's inputs."""

from itertools import pairwise

import numpy as np
import skrf as rf

from .. import ports, sweep
from ..engine import scattering
from ..errors import InputError
from .stages import (
    HIDES_NOISE,
    doubled,
    end_ports,
    grid_span,
    hides_noise,
    is_round,
    join,
    junction_doubt,
    listed,
    part_label,
    stage,
    stages,
)

__all__ = ["cascade", "dual_polarized"]

_LONG_CHAIN = 6  # shorter chains are done before the compiled kernel would have loaded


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
    joined = _two_ports(networks) if len(networks) >= _LONG_CHAIN else None
    return _annotated(_any_ports(networks) if joined is None else joined, networks)


def dual_polarized(network: rf.Network) -> rf.Network:
    """A round part for both polarizations: a two-port becomes (in x, in y, out x, out y)."""
    part = stage(network)
    if not is_round(part.layout):
        raise InputError(
            f"{part.name!r} is not a round part with one polarization, so it cannot be doubled. "
            f"Its ports are {network.port_names or network.nports}."
        )
    dual = doubled(part)
    both = sweep.network(network.frequency, dual.s, dual.z0, dual.layout.ports, network.name)
    return _annotated(both, [network])


def _annotated(whole: rf.Network, parts: list[rf.Network]) -> rf.Network:
    """`whole` with what its S cannot show: the length of its lines, and any amplifier inside."""
    stated = [part.params for part in parts if part.params and "delay" in part.params]
    if stated:
        whole.params = {key: sum(x.get(key, 0) for x in stated) for key in ("length", "delay")}
    if any(part.noise is not None or hides_noise(part) for part in parts):
        whole.comments = HIDES_NOISE
    return whole


def _any_ports(networks: list[rf.Network]) -> rf.Network:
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


def _on_one_grid(networks: list[rf.Network]) -> list[rf.Network]:
    from ..io.resample import resample

    grids = [sweep.as_network(part_label(at, part), part).f for at, part in enumerate(networks)]
    low, high = max(f[0] for f in grids), min(f[-1] for f in grids)
    grid = max((f[(f >= low * (1 - 1e-12)) & (f <= high * (1 + 1e-12))] for f in grids), key=len)
    if not grid.size:
        raise InputError(f"The parts share no frequencies: {'; '.join(map(grid_span, grids))}.")
    return [resample(network, grid) for network in networks]


def _two_ports(networks: list[rf.Network]) -> rf.Network | None:
    """The cascade of plain two-ports on one grid; None for anything that needs a closer look."""
    from ..engine import two_ports

    layouts = [ports.layout(network) for network in networks]
    for a, b in pairwise(layouts):
        if len(a.ports) != 2 or len(b.ports) != 2 or a.inputs + b.inputs != 2:
            return None
        left, right = a.ports[1], b.ports[0]
        if ((left and left.is_round) or (right and right.is_round)) and junction_doubt(
            left, right, True
        ):
            return None
    first, plain = networks[0], np.ascontiguousarray
    grid, z_in = plain(first.f, float), first.z0[:, 0].real
    chain = two_ports.start(z_in)
    for part in networks:
        if not two_ports.append(chain, grid, plain(part.f, float), plain(part.s), plain(part.z0)):
            return None
    if not (grid.size and np.isfinite(chain.sum())):
        return None
    ends = [*end_ports(layouts[0], 0, "in"), *end_ports(layouts[-1], 1, "out")]
    z0 = np.column_stack([z_in, chain[8]])
    return sweep.network(first.frequency, two_ports.finish(chain), z0, ends, "cascade")
