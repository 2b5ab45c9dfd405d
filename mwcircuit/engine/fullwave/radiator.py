"""A round part whose far end opens, through a wide flange, into half space.

Half space loads the first N modes of each kind in the mouth. The others see the guide go on, which
stores nearly the same energy. The field at the rim makes the error of that fall as N^(-4/3).
"""

from dataclasses import dataclass

import numpy as np

from ...units import ComplexArray, FloatArray
from .. import aperture, scattering, smooth_sweep
from ..guide import TE11, Mode
from .guides import termination
from .refine import Block, Problem, converge

_RATE = 4 / 3
_TYPICAL_ERROR = 0.03  # at N = 1, on that law
_FEWEST, _MOST = 6, 48  # modes of each kind, beyond those that propagate
_CHECKED_POINTS = 64


@dataclass(frozen=True)
class Solution:
    """What a unit wave into the throat does.

    The `transmission` carries all the radiated power, with the phase of the far field on the axis.
    The `voltage` and `current` of the mouth's `modes` are normalised to η0, so that Re(V · I*) is
    the share of the power that leaves. `error` and `stray` are as in `guides.Solution`.
    """

    reflection: ComplexArray
    transmission: ComplexArray
    modes: tuple[Mode, ...]
    voltage: ComplexArray
    current: ComplexArray
    error: float
    stray: dict[tuple[int, Mode], FloatArray]


def solve(problem: Problem, tolerance: float) -> Solution:
    """Solve a wall that runs from the throat to the mouth."""
    spare = int(np.clip(np.ceil((_TYPICAL_ERROR / tolerance) ** (1 / _RATE)), _FEWEST, _MOST))
    while True:
        solution, truncation = _solve(problem, tolerance, spare)
        if truncation <= tolerance or spare == _MOST:
            return solution
        spare = min(2 * spare, _MOST)


def _solve(problem: Problem, tolerance: float, spare: int) -> tuple[Solution, float]:
    """The solution with `spare` evanescent modes of each kind, and the error of stopping there."""
    count = spare + int(problem.k[-1] * problem.radius[-1] / np.pi)
    mouth = tuple(Mode(te, n + 1) for n in range(count) for te in (True, False))
    fewer = count - spare // 2
    throat: list[Mode] = []

    def finish(block: Block) -> list[ComplexArray]:
        throat[:] = block.modes[0]
        load = np.column_stack(
            [termination(block.k, block.radii[0], mode, mode == TE11) for mode in throat]
        )
        y = _half_space(mouth, block.k * block.radii[1])
        ports, *rest = _radiate(block.s, load, y, mouth)
        # The same with fewer modes, at some of the frequencies, shows what the missing ones cost.
        some = slice(None, None, 1 + len(y) // _CHECKED_POINTS)
        rough = y[some].copy()
        rough[:, 2 * fewer :] = rough[:, :, 2 * fewer :] = 0
        for at in range(2 * fewer, 2 * count):
            own = termination(block.k[some], block.radii[1], mouth[at], False)
            rough[:, at, at] = (1 - own) / (1 + own)
        change = np.zeros_like(ports)
        change[some] = _radiate(block.s[some], load[some], rough, mouth)[0] - ports[some]
        return [ports, *rest, change]

    found, error = converge(problem, ([TE11], mouth), finish, tolerance)
    ports, voltage, current, back, change = found
    truncation = float(np.abs(change).max()) / ((count / fewer) ** _RATE - 1)
    stray = {(0, mode): np.abs(back[:, at]) ** 2 for at, mode in enumerate(throat) if at}
    error = max(error, truncation)
    return Solution(ports[:, 0], ports[:, 1], mouth, voltage, current, error, stray), truncation


def _radiate(
    s: ComplexArray, load: ComplexArray, y: ComplexArray, mouth: tuple[Mode, ...]
) -> list[ComplexArray]:
    """(Reflection, transmission), V and I in the mouth, and the waves that leave the throat.

    The unknowns are those waves and V. The mouth's waves are (V + I)/2 out and (V - I)/2 back.
    """
    near, far = slice(load.shape[1]), slice(load.shape[1], None)
    one = np.eye(len(mouth))
    system = -np.concatenate([s[:, :, near] * load[:, None], s[:, :, far] @ (one - y) / 2], axis=2)
    system[:, near, near] += np.eye(load.shape[1])
    system[:, far, far] += (one + y) / 2
    passed = np.sqrt(1 - load.real**2) * (load.imag == 0)
    found = scattering.solve(system, s[:, :, :1])[:, :, 0] * passed[:, :1]
    back, voltage = found[:, near] * passed, found[:, far]
    current = (y @ voltage[:, :, None])[:, :, 0]
    power = (voltage.conj()[:, None] @ y.real @ voltage[:, :, None])[:, 0, 0].real
    on_axis = 1j * voltage @ aperture.spectra(mouth, 0.0)[0]
    beam = np.sqrt(np.maximum(power, 0)) * np.exp(1j * np.angle(on_axis))
    return [np.column_stack([back[:, 0] - load[:, 0], beam]), voltage, current, back]


def _half_space(modes: tuple[Mode, ...], ka: FloatArray) -> ComplexArray:
    def admittance(at: FloatArray) -> ComplexArray:
        return np.moveaxis(aperture.admittance(modes, at), 0, -1)

    distinct, back = np.unique(ka, return_inverse=True)
    return np.moveaxis(smooth_sweep.evaluate(admittance, distinct), -1, 0)[back]
