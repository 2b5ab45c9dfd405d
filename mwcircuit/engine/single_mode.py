"""The single-mode model: a round part as a chain of TE11 lines.

With the state (V, jωμ I), a section's ABCD matrix is (cosh x, l sinh(x)/x; γ² l sinh(x)/x, cosh x)
with x = γl. Both functions are entire in x², so cutoff and DC need no special case. A cone is
followed to fourth order by pairs of uniform half-sections (a commutator-free Magnus step). A
part that is its own mirror image is solved only to its middle.
"""

import cmath
import math

import numpy as np

from ..errors import InputError
from ..units import ComplexArray, FloatArray
from .guide import MAX_DEPTH, TE11_ROOT, port_gamma
from .jit import kernel

_LANES = 128  # frequencies worked on together; they stay in the first-level cache
_MAX_SECTIONS = 5_000_000
_COSH = tuple(1 / math.factorial(2 * n) for n in range(7))
_SINHC = tuple(1 / math.factorial(2 * n + 1) for n in range(7))


def solve(
    z: FloatArray, radius: FloatArray, k: FloatArray, depth: FloatArray, loss_tangent: float
) -> ComplexArray:
    """S for wavenumbers `k` in the filling and walls of loss depth `depth`."""
    z, radius = z.copy(), radius.copy()  # so that read-only arrays need no kernels of their own
    counts = _counts(z, radius, k[-1])
    if (total := counts.sum()) > _MAX_SECTIONS:
        raise InputError(
            "This profile's cones are millions of radii or wavelengths long. Check the units: "
            "the API takes metres and hertz."
        )
    kc2, length = np.empty((2, int(total)))
    _sections(z, radius, counts, kc2, length)
    s = np.empty((k.size, 2, 2), dtype=complex)
    ends = port_gamma(k, radius[0]), port_gamma(k, radius[-1])
    mirrored = _is_palindrome(kc2) and _is_palindrome(length)
    if mirrored:
        half, odd = divmod(length.size, 2)
        kc2, length = kc2[: half + odd], np.append(length[:half], length[half : half + odd] / 2)
    _chain(kc2, length, mirrored, k, depth, loss_tangent, *ends, s)
    return s


@kernel
def _is_palindrome(x: FloatArray) -> bool:
    largest = worst = 0.0
    for at in range(x.size):
        largest, worst = max(largest, x[at]), max(worst, abs(x[at] - x[x.size - 1 - at]))
    return worst <= 1e-13 * largest


@kernel
def _counts(z: FloatArray, radius: FloatArray, k_max: float) -> FloatArray:
    """How many uniform sections stand for each piece of a profile."""
    counts = np.empty(z.size - 1)
    for at in range(counts.size):
        length, rise = z[at + 1] - z[at], abs(radius[at + 1] - radius[at])
        least = min(radius[at], radius[at + 1])
        pairs = np.ceil(max(rise / (0.02 * least), length * max(k_max, TE11_ROOT / least)))
        counts[at] = 0 if length == 0 else 2 * pairs if rise else 1
    return counts


@kernel
def _sections(
    z: FloatArray, radius: FloatArray, counts: FloatArray, kc2: FloatArray, length: FloatArray
) -> None:
    """Fill in `kc2` and `length` of those sections."""
    done = 0
    for at in range(counts.size):
        rise = (radius[at + 1] - radius[at]) / max(counts[at] / 2, 1.0)
        for i in range(int(counts[at])):
            middle, towards = i // 2 + 0.5, (2 * (i % 2) - 1) / math.sqrt(12)
            near = (TE11_ROOT / (radius[at] + rise * (middle + towards))) ** 2
            far = (TE11_ROOT / (radius[at] + rise * (middle - towards))) ** 2
            kc2[done] = (near + far) / 2 + (near - far) / math.sqrt(3)
            length[done] = (z[at + 1] - z[at]) / counts[at]
            done += 1


@kernel
def _chain(
    kc2: FloatArray,
    length: FloatArray,
    mirrored: bool,
    k: FloatArray,
    depth: FloatArray,
    loss_tangent: float,
    g_in: FloatArray,
    g_out: FloatArray,
    s: ComplexArray,
) -> None:
    # Real and imaginary parts lie in separate rows, so that the loops over frequency vectorise.
    m = np.empty((8, _LANES))
    upper, lower = m[:4], m[4:]
    w = np.empty((6, _LANES))
    scale = np.empty(_LANES)
    for first in range(0, k.size, _LANES):
        n = min(_LANES, k.size - first)
        ks, depths = k[first : first + n], depth[first : first + n]
        m[:] = 0.0
        for i in range(n):
            m[0, i] = m[6, i] = scale[i] = 1.0
        low, high = ks[0] ** 2, ks[n - 1] ** 2
        for at in range(kc2.size):
            cut, step = kc2[at], length[at]
            curvature = math.sqrt(cut) / TE11_ROOT
            lossy = 2 * min(depths[0] * curvature, MAX_DEPTH) * (cut + high) + loss_tangent * high
            size = (max(abs(cut - low), abs(cut - high)) + lossy) * step * step
            for i in range(n):
                k2 = ks[i] * ks[i]
                wall = min(depths[i] * curvature, MAX_DEPTH) * (cut + k2 * (1 / (TE11_ROOT**2 - 1)))
                w[0, i] = cut - k2 - wall
                w[1, i] = k2 * loss_tangent + wall
            if size <= 16:
                _short_section(w, n, step, 0 if size <= 0.25 else 1 if size <= 1 else 3)
            else:
                _long_section(w, n, step, scale)
            _multiply(upper, w, n)
            _multiply(lower, w, n)
            if at % 16 == 15:
                for i in range(n):
                    shrink = 1 / (abs(m[0, i]) + abs(m[1, i]) + abs(m[2, i]) + abs(m[3, i]))
                    scale[i] *= shrink
                    for row in range(8):
                        m[row, i] *= shrink
        for i in range(n):
            g1, g2 = g_in[first + i], g_out[first + i]
            a, b = complex(m[0, i], m[1, i]), complex(-m[3, i], m[2, i])
            c, d = complex(m[5, i], -m[4, i]), complex(m[6, i], m[7, i])
            if mirrored:
                a, b, c, d = a * d + b * c, 2 * a * b, 2 * c * d, a * d + b * c
                scale[i] *= scale[i]
            a, b, d = a * g1, b * (g1 * g2), d * g2
            total = a + b + c + d
            inverse = total.conjugate() * (1 / (total.real**2 + total.imag**2))
            s[first + i, 0, 0] = (a + b - c - d) * inverse
            s[first + i, 1, 1] = (d + b - c - a) * inverse
            s[first + i, 0, 1] = s[first + i, 1, 0] = 2 * math.sqrt(g1 * g2) * scale[i] * inverse


@kernel
def _short_section(w: FloatArray, n: int, step: float, halvings: int) -> None:
    """From γ² in rows 0-1, put cosh γl in rows 2-3 and sinh(γl)/γ in rows 4-5, by their series."""
    part = step / 2**halvings
    for i in range(n):
        xr, xi = w[0, i] * (part * part), w[1, i] * (part * part)
        # Real coefficients let each series run on real numbers (Goertzel's recurrence).
        twice, square = 2 * xr, xr * xr + xi * xi
        c1, c0, s1, s0 = _COSH[6], _COSH[5], _SINHC[6], _SINHC[5]
        for term in range(4, -1, -1):
            c1, c0 = c0 + twice * c1, _COSH[term] - square * c1
            s1, s0 = s0 + twice * s1, _SINHC[term] - square * s1
        w[2, i], w[3, i] = c0 + c1 * xr, c1 * xi
        w[4, i], w[5, i] = (s0 + s1 * xr) * part, s1 * xi * part
    for _ in range(halvings):
        for i in range(n):
            cr, ci, sr, si = w[2, i], w[3, i], w[4, i], w[5, i]
            w[2, i], w[3, i] = 2 * (cr * cr - ci * ci) - 1, 4 * cr * ci
            w[4, i], w[5, i] = 2 * (sr * cr - si * ci), 2 * (sr * ci + si * cr)


@kernel
def _long_section(w: FloatArray, n: int, step: float, scale: FloatArray) -> None:
    """As `_short_section`, with the growth exp(Re γl) moved into `scale` so it cannot overflow."""
    for i in range(n):
        x = cmath.sqrt(complex(w[0, i], w[1, i])) * step
        decay = math.exp(-x.real)
        odd = -math.expm1(-2 * x.real) / 2
        cos, sin = math.cos(x.imag), math.sin(x.imag)
        sinh = complex(odd * cos, (1 - odd) * sin) / x * step if x != 0 else complex(step)
        w[2, i], w[3, i], w[4, i], w[5, i] = (1 - odd) * cos, odd * sin, sinh.real, sinh.imag
        scale[i] *= decay


@kernel
def _multiply(m: FloatArray, w: FloatArray, n: int) -> None:
    """Append a section to one row of the ABCD matrices."""
    for i in range(n):
        cr, ci, br, bi = w[2, i], w[3, i], w[4, i], w[5, i]
        gr, gi = w[0, i] * br - w[1, i] * bi, w[0, i] * bi + w[1, i] * br
        pr, pi, qr, qi = m[0, i], m[1, i], m[2, i], m[3, i]
        m[0, i] = pr * cr - pi * ci + qr * gr - qi * gi
        m[1, i] = pr * ci + pi * cr + qr * gi + qi * gr
        m[2, i] = pr * br - pi * bi + qr * cr - qi * ci
        m[3, i] = pr * bi + pi * br + qr * ci + qi * cr
