"""Textbook mode matching with Bessel modes, which shares no code or method with the solver."""

import numpy as np
from scipy.special import j0, j1, jn_zeros, jnp_zeros, jvp

C0 = 299792458.0
P, Q = jnp_zeros(1, 300), jn_zeros(1, 300)


def _overlaps(small, large, ratio):
    """Of the small guide's modes (rows) with the large one's; TE first, then TM."""
    p, q, big_p, big_q = P[:small, None], Q[:small, None], P[:large], Q[:large]
    u, v = big_p * ratio, big_q * ratio

    def te(root):
        return np.sqrt((root**2 - 1) / 2) * j1(root)

    def tm(root):
        return root * j0(root) / np.sqrt(2)

    te_te = p**2 * u * j1(p) * jvp(1, u) / (p**2 - u**2) / te(p) / te(big_p)
    te_tm = j1(p) * j1(v) / te(p) / tm(big_q)
    tm_tm = v**2 * q * j0(q) * j1(v) / (v**2 - q**2) / tm(q) / tm(big_q)
    return np.block([[te_te, te_tm], [np.zeros((small, large)), tm_tm]])


def stairs(profile, per_cone):
    """(radius, length) of uniform guides, with each cone as `per_cone` of them."""
    found = [(profile.radius[0], 0.0)]
    for length, start, end in zip(
        np.diff(profile.z), profile.radius[:-1], profile.radius[1:], strict=True
    ):
        count = 1 if start == end else per_cone
        middles = start + (end - start) * (np.arange(count) + 0.5) / count
        found += [(radius, length / count) for radius in middles if length]
    return [*found, (profile.radius[-1], 0.0)]


def reflection_and_transmission(f, guides, modes):
    """S11 and S21 of TE11 with perfect walls, and `modes` of each kind in the widest guide."""
    k, widest = 2 * np.pi * f / C0, max(radius for radius, _ in guides)

    def line(radius):
        n = round(modes * radius / widest)
        gamma = np.sqrt((np.r_[P[:n], Q[:n]] / radius) ** 2 - k**2 + 0j)
        return n, gamma, np.sqrt(np.r_[gamma[:n] / (1j * k), 1j * k / gamma[n:]])

    behind = guides[-1][0]
    n, _, root_y = line(behind)
    reflection, out = np.zeros((2 * n, 2 * n), complex), np.eye(2 * n)[0]
    for radius, length in guides[-2::-1]:
        m, gamma, root = line(radius)
        if abs(radius - behind) > 1e-12 * radius:
            one, rest = np.eye(2 * m), np.eye(2 * n)
            if radius < behind:
                x = root_y[:, None] * _overlaps(m, n, radius / behind).T / root
                through = np.linalg.solve(rest + reflection, x)
                voltage = 2 * np.linalg.inv(one + x.T @ (rest - reflection) @ through)
                reflection, out = voltage - one, out @ through @ voltage
            else:
                x = root[:, None] * _overlaps(n, m, behind / radius).T / root_y
                through = 2 * np.linalg.solve(
                    rest - reflection + x.T @ x @ (rest + reflection), x.T
                )
                reflection, out = x @ (rest + reflection) @ through - one, out @ through
        delay = np.exp(-gamma * length)
        reflection, out = delay[:, None] * reflection * delay, out * delay
        behind, n, root_y = radius, m, root
    return reflection[0, 0], out[0]
