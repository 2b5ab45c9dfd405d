"""Waves in a tree of multiports, in time and memory proportional to its size.

One pass from the leaves to the root finds the reflection into every node; one pass back finds the
wave that arrives at it. Matrices here are (ports, ports, points), so that every step is arithmetic
on whole sweeps. Joined ports share one real reference.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ..units import ComplexArray, FloatArray
from .scattering import join

Ends = Mapping[int, ComplexArray]
"""The reflections that face some of a node's ports. The other ports are matched."""


@dataclass(frozen=True)
class Tree:
    """Nodes, each after its parent. Node 0 faces a matched source.

    Port 0 of node n is joined to port `port[n]` of node `parent[n]`, and `children[n]` gives the
    node at each of its other ports that has one.
    """

    s: Sequence[ComplexArray]
    parent: Sequence[int]
    port: Sequence[int]
    children: Sequence[Mapping[int, int]]

    def lineage(self, node: int) -> list[int]:
        """The nodes from the root to `node`."""
        found = [node]
        while found[-1]:
            found.append(self.parent[found[-1]])
        return found[::-1]

    def ends(self, node: int, gamma: Sequence[ComplexArray], but: Sequence[int] = ()) -> Ends:
        """What the outputs of `node` see, leaving out the ports `but`."""
        return {k: gamma[child] for k, child in self.children[node].items() if k not in but}


def power(wave: ComplexArray) -> FloatArray:
    """|wave|²."""
    return wave.real**2 + wave.imag**2


def loaded(s: ComplexArray, ends: Ends) -> ComplexArray:
    """W = (I - SΓ)⁻¹S: the waves that leave a node for a unit wave added at each port."""
    w = np.array(s, order="C")
    for k, gamma in ends.items():
        loop = 1 - gamma * w[k, k]
        if not loop.all():  # a wave trapped between two total reflections reaches no other port
            loop[loop == 0] = np.inf
        w += (w[:, k] * (gamma / loop))[:, None] * w[k]
    return w


def solve(tree: Tree) -> tuple[list[ComplexArray], list[ComplexArray], list[FloatArray]]:
    """At each node's input: its reflection, the wave arriving, and the return gain.

    The arriving wave is for a unit wave from the source. The return gain is the amplitude that
    reaches the source for a unit wave that the node would send into a matched load.
    """
    size, points = len(tree.s), tree.s[0].shape[2]
    gamma = [s[0, 0] for s in tree.s]
    arriving, returning = [np.ones(points, complex)] * size, [np.ones(points)] * size
    for n in reversed(range(size)):
        if tree.children[n]:
            w = loaded(tree.s[n], tree.ends(n, gamma))
            gamma[n] = w[0, 0].copy()
            for k, child in tree.children[n].items():
                arriving[child], returning[child] = w[k, 0].copy(), np.abs(w[0, k])
    for n in range(1, size):
        arriving[n] *= arriving[tree.parent[n]]
        returning[n] *= returning[tree.parent[n]]
    return gamma, arriving, returning


def looking_back(tree: Tree, gamma: Sequence[ComplexArray], node: int, port: int) -> ComplexArray:
    """The reflection into one port of `node` other than its input, with all else in place."""
    route = tree.lineage(node)
    back = np.zeros_like(gamma[0])
    for n, k in zip(route, [*(tree.port[n] for n in route[1:]), port], strict=True):
        back = loaded(tree.s[n], {0: back, **tree.ends(n, gamma, but=(k,))})[k, k]
    return back


def between(tree: Tree, gamma: Sequence[ComplexArray], a: int | None, b: int) -> ComplexArray:
    """The two-port, (points, 2, 2), between the places of `a` and `b`. None is the source."""

    def two_port(n: int, pair: list[int], more: Ends) -> ComplexArray:
        w = loaded(tree.s[n], {**more, **tree.ends(n, gamma, but=pair)})
        return w[pair][:, pair].transpose(2, 0, 1)

    def down(route: Sequence[int]) -> Iterator[ComplexArray]:
        return (two_port(tree.parent[n], [0, tree.port[n]], {}) for n in route)

    to_b, fork = tree.lineage(b), 0
    whole = np.tile(np.array([[0j, 1], [1, 0]]), (len(gamma[0]), 1, 1))
    if a is not None:
        to_a = tree.lineage(a)
        fork = next(at for at, (x, y) in enumerate(zip(to_a, to_b, strict=False)) if x != y)
        for s in down(to_a[:fork:-1]):
            whole = join(whole, s[:, ::-1, ::-1], 1)
        n = to_a[fork - 1]
        above = {0: looking_back(tree, gamma, tree.parent[n], tree.port[n])} if n else {}
        pair = [tree.port[to_a[fork]], tree.port[to_b[fork]]]
        whole = join(whole, two_port(n, pair, above), 1)
    for s in down(to_b[fork + 1 :]):
        whole = join(whole, s, 1)
    return whole


def spread(
    tree: Tree,
    gamma: Sequence[ComplexArray],
    kelvin: Sequence[float],
    correlation: Callable[[int], ComplexArray | None],
    idle: float,
    source: FloatArray,
    terminals: Sequence[int],
) -> tuple[FloatArray, FloatArray]:
    """For each of the one-port `terminals`: the noise it absorbs, and the most another leaks to it.

    A node is passive and at `kelvin`, unless it has a noise-wave `correlation`. Unused ports end in
    loads at `idle` kelvin, and the source sends `source` kelvin. The leak is a transducer gain.
    Noises add where leaks compete, and otherwise both spread alike, so one pair of passes does.
    """
    points = len(gamma[0])
    rows = {node: at for at, node in enumerate(terminals)}
    noise, leak = np.empty((2, len(rows), points))

    def leaving(
        n: int, ends: Ends, sent: Mapping[int, FloatArray]
    ) -> tuple[FloatArray, ComplexArray]:
        """Noise and leak out of each port, short of what was `sent` into that same port; and W."""
        w, size = loaded(tree.s[n], ends), len(tree.s[n])
        facing, coming = np.zeros((size, points), complex), np.zeros((2, size, points))
        coming[0] = idle
        for k, end in ends.items():
            facing[k] = end
        for k, value in sent.items():
            coming[:, k] = value
        gain, own = power(w), range(size)
        if (c := correlation(n)) is None:  # Bosma's T (I - S Sᴴ), carried through I + WΓ
            absorbed = np.einsum("kjf,jf->kf", gain, 1 - power(facing))
            made = kelvin[n] * (1 + 2 * (w[own, own] * facing).real - absorbed)
        else:
            m = np.eye(size)[:, :, None] + w * facing
            made = np.einsum("kif,fij,kjf->kf", m, c, m.conj()).real
        gain[own, own] = 0
        hiss = made.clip(0) + np.einsum("kjf,jf->kf", gain, coming[0])
        return np.stack([hiss, (gain * coming[1]).max(axis=1)], axis=1), w

    rising: dict[int, FloatArray] = {}

    def from_children(n: int) -> dict[int, FloatArray]:
        return {k: rising[child] for k, child in tree.children[n].items()}

    for n in reversed(range(1, len(tree.s))):
        if n in rows:
            rising[n] = np.outer([kelvin[n], 1], 1 - power(gamma[n]))
        else:
            rising[n] = leaving(n, tree.ends(n, gamma), from_children(n))[0][0].copy()

    falling = {0: (np.zeros(points, complex), np.stack([source, np.zeros(points)]))}
    for n in range(len(tree.s)):
        if not tree.children[n]:
            continue
        back, sent = falling.pop(n)
        out, w = leaving(n, {0: back, **tree.ends(n, gamma)}, {0: sent, **from_children(n)})
        for k, child in tree.children[n].items():
            del rising[child]
            if child in rows:
                noise[rows[child]], leak[rows[child]] = out[k] * (1 - power(gamma[child]))
            elif tree.children[child]:
                # Take the child's own reflection out again, to leave what feeds it.
                loop = 1 + w[k, k] * gamma[child]
                falling[child] = w[k, k] / loop, out[k] / power(loop)
    return noise, leak
