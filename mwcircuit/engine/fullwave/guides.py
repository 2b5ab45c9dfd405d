"""A round part between two guides: its modal ports, and the power that leaves by other modes."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...units import ComplexArray, FloatArray
from .. import guide, scattering
from ..guide import TE11, Mode
from .refine import Block, Problem, converge


@dataclass(frozen=True)
class Solution:
    """S and its estimated error. `stray` is the share of power that leaves by each other mode.

    Its keys are (end, mode) with the input as end 0, and it is the worst over the driven ports.
    """

    s: ComplexArray
    error: float
    stray: dict[tuple[int, Mode], FloatArray]


def solve(problem: Problem, modes_out: Sequence[Mode], tolerance: float) -> Solution:
    """S from TE11 at the input to `modes_out`, each referenced as `guide.port_impedance` says."""
    others: dict[tuple[int, Mode], int] = {}

    def finish(block: Block) -> tuple[ComplexArray, ComplexArray]:
        listed = [(end, mode) for end in (0, 1) for mode in block.modes[end]]
        ports = [0, *(listed.index((1, mode)) for mode in modes_out)]
        others.update({key: at for at, key in enumerate(listed) if at not in ports})
        load = np.column_stack(
            [
                termination(block.k, block.radii[end], mode, at in ports)
                for at, (end, mode) in enumerate(listed)
            ]
        )
        passed = np.sqrt(1 - load.real**2) * (load.imag == 0)
        s = passed[:, :, None] * reflected(block.s, load, ports) * passed[:, None, ports]
        s[:, ports, range(len(ports))] -= load[:, ports]
        return s[:, ports], np.abs(s).max(axis=2) ** 2

    (s, power), error = converge(problem, ([TE11], modes_out), finish, tolerance)
    return Solution(s, error, {key: power[:, at].real for key, at in others.items()})


def termination(k: FloatArray, radius: float, mode: Mode, is_port: bool) -> ComplexArray:
    """The reflection, against η0, of a port's reference or else of the mode's own impedance."""
    if is_port:
        gamma = 1j * guide.port_gamma(k, radius, mode)
    else:
        square = (mode.root / radius - k) * (mode.root / radius + k)
        # Exactly at cutoff, a mode that passes freely from end to end would ring for ever.
        gamma = guide.gamma(np.where(square == 0, 1e-15 * k**2, square))
    return (1 if mode.te else -1) * (1j * k - gamma) / (1j * k + gamma)


def reflected(s: ComplexArray, load: ComplexArray, driven: Sequence[int]) -> ComplexArray:
    """The waves that leave `s`, with reflections `load` on it, for a wave into each `driven`."""
    return scattering.solve(np.eye(s.shape[1]) - s * load[:, None, :], s[:, :, driven])
