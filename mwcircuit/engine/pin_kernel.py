"""The multimode cascade of pin pairs, as a Numba kernel. `pin_modes` has the theory.

The matrices are small, so frequency is the innermost axis, in blocks that fit the cache. A complex
matrix is held as [row, column, real or imaginary part, frequency], so that its loops vectorise.
"""

import numpy as np
from numpy.typing import NDArray

from ..units import ComplexArray, FloatArray
from .jit import kernel

BLOCK = 32


@kernel
def _get(matrix: FloatArray, i: int, j: int, f: int) -> complex:
    return complex(matrix[i, j, 0, f], matrix[i, j, 1, f])


@kernel
def _put(matrix: FloatArray, i: int, j: int, f: int, value: complex) -> None:
    matrix[i, j, 0, f], matrix[i, j, 1, f] = value.real, value.imag


@kernel
def _reciprocal(z: complex) -> complex:
    norm = 1 / (z.real * z.real + z.imag * z.imag)
    return complex(z.real * norm, -z.imag * norm)


@kernel
def _scatter(
    terms: FloatArray,
    element: NDArray[np.int64],
    signs: FloatArray,
    load: FloatArray,
    basis: FloatArray,
    beta: FloatArray,
    k: FloatArray,
    reflection: FloatArray,
    transmission: FloatArray,
) -> None:
    """One pair's S11 and S21, from its series. `k` is scratch, [row, column, half, frequency]."""
    n = signs.size
    for i in range(n):
        for j in range(i, n):
            for half in range(2):
                for f in range(BLOCK):
                    k[i, j, half, f] = 0.0
                for term in range(basis.shape[0]):
                    c = terms[half, element[i, j], term]
                    for f in range(BLOCK):
                        k[i, j, half, f] += c * basis[term, f]

    # Exchanging the table's load on TE11 for the matched guide changes K by a matrix of rank one.
    change = np.empty((2, 1, 2, BLOCK))
    for f in range(BLOCK):
        even, odd = complex(-load[0], -1 / beta[f]), complex(-load[1], beta[f])
        _put(change, 0, 0, f, even * _reciprocal(1 + even * k[0, 0, 0, f]))
        _put(change, 1, 0, f, odd * _reciprocal(1 + odd * k[0, 0, 1, f]))

    for i in range(n):
        for j in range(n):
            low, high, through = min(i, j), max(i, j), 1.0 if i == j else 0.0
            for f in range(BLOCK):
                even = k[low, high, 0, f] - _get(change, 0, 0, f) * (k[0, i, 0, f] * k[0, j, 0, f])
                odd = k[low, high, 1, f] - _get(change, 1, 0, f) * (k[0, i, 1, f] * k[0, j, 1, f])
                even *= complex(0, -1 / beta[f]) if i == 0 else signs[i]
                odd *= complex(0, beta[f]) if j == 0 else signs[j]
                _put(reflection, i, j, f, odd - even)
                _put(transmission, i, j, f, through - even - odd)


@kernel
def _add_product(
    out: FloatArray, i: int, j: int, sign: float, a: FloatArray, b: FloatArray, column: int
) -> None:
    """Add sign × (row i of a) × (a column of b) to out[i, j]."""
    for m in range(a.shape[0]):
        for f in range(BLOCK):
            product = _get(a, i, m, f) * _get(b, m, column, f)
            out[i, j, 0, f] += sign * product.real
            out[i, j, 1, f] += sign * product.imag


@kernel
def _solve(system: FloatArray, columns: int) -> None:
    """Reduce [M | B] so that M⁻¹B stands in place of B. M is near the identity: no pivoting."""
    n = system.shape[0]
    for m in range(n):
        for f in range(BLOCK):
            _put(system, m, m, f, _reciprocal(_get(system, m, m, f)))
        for j in range(m + 1, columns):
            for f in range(BLOCK):
                _put(system, m, j, f, _get(system, m, j, f) * _get(system, m, m, f))
        for i in range(n):
            if i != m:
                for j in range(m + 1, columns):
                    for f in range(BLOCK):
                        product = _get(system, i, m, f) * _get(system, m, j, f)
                        system[i, j, 0, f] -= product.real
                        system[i, j, 1, f] -= product.imag


@kernel
def cascade(
    pairs: FloatArray,
    element: NDArray[np.int64],
    signs: FloatArray,
    load: FloatArray,
    basis: FloatArray,
    beta: FloatArray,
    delay: ComplexArray,
    decay: FloatArray,
    s: ComplexArray,
) -> None:
    """Fill `s` with S11, S21 and S22 of TE11, for one polarization and one block of frequencies.

    `pairs` is [pair, half, element, term], and `element` says where each entry of K is in it.
    `delay` is TE11's factor across each gap, [gap, frequency], and `decay` that of the other
    modes, [gap, mode, frequency], with ones in TE11's place.
    """
    n = signs.size
    k = np.empty((n, n, 2, BLOCK))
    reflection, transmission = np.empty((n, n, 2, BLOCK)), np.empty((n, n, 2, BLOCK))
    # The part so far: its S22, and in column n the waves that it passes on from a TE11 input.
    part = np.empty((n, n + 1, 2, BLOCK))
    system = np.empty((n, 2 * n + 1, 2, BLOCK))
    returned = np.empty((n, 1, 2, BLOCK))

    for pair in range(pairs.shape[0]):
        _scatter(pairs[pair], element, signs, load, basis, beta, k, reflection, transmission)
        kept = 1 if pair == pairs.shape[0] - 1 else n  # only TE11 is wanted of the last pair
        if pair == 0:
            for f in range(BLOCK):
                s[0, f] = _get(reflection, 0, 0, f)
        else:
            gap = pair - 1
            for i in range(n):
                for f in range(BLOCK):
                    _put(part, i, 0, f, _get(part, i, 0, f) * delay[gap, f])
                for j in range(n + 1):
                    for f in range(BLOCK):
                        factor = decay[gap, i, f] * (decay[gap, j, f] if j < n else 1.0)
                        part[i, j, 0, f] *= factor
                        part[i, j, 1, f] *= factor
            for j in range(n + 1):
                for f in range(BLOCK):
                    _put(part, 0, j, f, _get(part, 0, j, f) * delay[gap, f])

            # The waves that arrive at this pair: (1 - S22 r)⁻¹ [passed on | S22 t].
            for i in range(n):
                for j in range(n + 1 + kept):
                    for f in range(BLOCK):
                        _put(system, i, j, f, 1.0 + 0j if i == j else 0j)
                for f in range(BLOCK):
                    _put(system, i, n, f, _get(part, i, n, f))
                for j in range(n):
                    _add_product(system, i, j, -1.0, part, reflection, j)
                for j in range(kept):
                    _add_product(system, i, n + 1 + j, 1.0, part, transmission, j)
            _solve(system, n + 1 + kept)

            # By reciprocity a mode gets back to the input as it came from it, times its y/y(TE11).
            for i in range(n):
                for f in range(BLOCK):
                    _put(returned, i, 0, f, 0j)
                _add_product(returned, i, 0, 1.0, reflection, system, n)
                for f in range(BLOCK):
                    ratio = 1.0 + 0j if i == 0 else complex(0, -signs[i] / beta[f])
                    s[0, f] += ratio * _get(part, i, n, f) * _get(returned, i, 0, f)

        for i in range(kept):
            for f in range(BLOCK):
                _put(part, i, n, f, _get(transmission, i, 0, f) if pair == 0 else 0j)
            for j in range(kept):
                for f in range(BLOCK):
                    _put(part, i, j, f, _get(reflection, i, j, f))
            if pair > 0:
                _add_product(part, i, n, 1.0, transmission, system, n)
                for j in range(kept):
                    _add_product(part, i, j, 1.0, transmission, system, n + 1 + j)

    for f in range(BLOCK):
        s[1, f], s[2, f] = _get(part, 0, n, f), _get(part, 0, 0, f)
