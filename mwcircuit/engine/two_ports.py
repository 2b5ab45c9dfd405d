"""A long chain of two-ports, joined in one pass over each."""

import math

import numpy as np

from ..units import ComplexArray, FloatArray
from .jit import kernel


def start(z_in: FloatArray) -> FloatArray:
    """A through connection: rows of Re and Im of S11, S12, S21, S22, then the output reference."""
    chain = np.zeros((9, z_in.size))
    chain[2] = chain[4] = 1
    chain[8] = z_in
    return chain


def finish(chain: FloatArray) -> ComplexArray:
    """The chain's S matrix."""
    return np.ascontiguousarray(chain[:8].T).view(complex).reshape(-1, 2, 2)


@kernel
def append(
    chain: FloatArray, grid: FloatArray, f: FloatArray, s: ComplexArray, z0: ComplexArray
) -> bool:
    """Join a two-port on. False if it is off the grid, or has a reference that is not real."""
    n = grid.size
    if f.size != n or s.size != 4 * n or z0.size != 2 * n:
        return False
    p, z = s.reshape(4 * n).view(np.float64), z0.reshape(2 * n).view(np.float64)
    faults = steps = 0
    for i in range(n):
        real = (z[4 * i] > 0) & (z[4 * i + 1] == 0) & (z[4 * i + 2] > 0) & (z[4 * i + 3] == 0)
        faults += (f[i] != grid[i]) | (not real)
        steps += z[4 * i] != chain[8, i]
    if faults:
        return False
    if steps:
        step = np.zeros(8 * n)
        for i in range(n):
            left, right = chain[8, i], z[4 * i]
            step[8 * i] = (right - left) / (right + left)
            step[8 * i + 2] = step[8 * i + 4] = 2 * math.sqrt(left * right) / (right + left)
            step[8 * i + 6] = -step[8 * i]
        _join(chain, step)
    _join(chain, p)
    for i in range(n):
        chain[8, i] = z[4 * i + 2]
    return True


@kernel
def _join(a: FloatArray, b: FloatArray) -> None:
    for i in range(a.shape[1]):
        a22 = complex(a[6, i], a[7, i])
        b11, b12 = complex(b[8 * i], b[8 * i + 1]), complex(b[8 * i + 2], b[8 * i + 3])
        b21, b22 = complex(b[8 * i + 4], b[8 * i + 5]), complex(b[8 * i + 6], b[8 * i + 7])
        loop = a22 * b11
        size = 1 / ((1 - loop.real) ** 2 + loop.imag**2)
        bounces = complex((1 - loop.real) * size, loop.imag * size)
        onward = complex(a[4, i], a[5, i]) * bounces
        a12, back = complex(a[2, i], a[3, i]), b12 * bounces
        echo, s12, s21, s22 = a12 * b11 * onward, a12 * back, b21 * onward, b22 + b21 * a22 * back
        a[0, i] += echo.real
        a[1, i] += echo.imag
        a[2, i], a[3, i], a[4, i], a[5, i] = s12.real, s12.imag, s21.real, s21.imag
        a[6, i], a[7, i] = s22.real, s22.imag
