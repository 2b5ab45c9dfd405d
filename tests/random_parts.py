"""Seeded random parts, and the laws that any passive reciprocal one obeys."""

import numpy as np
import skrf as rf

import mwcircuit as mw

TV = np.linspace(50e6, 1e9, 9)


def random_part(rng, frequency=TV, lossy=True):
    """One of the TEM two-ports, against a random reference."""
    z0, length, loss = rng.uniform(20, 200), rng.uniform(0, 2), rng.uniform(0, 2) * lossy
    elements = {
        "resistance": rng.uniform(5, 300) if lossy else None,
        "inductance": rng.uniform(1e-9, 5e-8),
        "capacitance": rng.uniform(1e-12, 2e-11),
        "parallel": bool(rng.integers(2)),
        "z0": z0,
    }
    run = {"z0": z0, "length": length, "loss_db_per_m": loss}
    makers = (
        lambda: mw.line(frequency, velocity_factor=rng.uniform(0.5, 1), **run),
        lambda: mw.stub(frequency, end=str(rng.choice(["open", "short"])), **run),
        lambda: mw.stub(frequency, end="short", connection="series", **run),
        lambda: mw.quarter_wave_transformer(frequency, z_in=z0, z_out=rng.uniform(20, 200), f0=4e8),
        lambda: mw.series(frequency, **elements),
        lambda: mw.shunt(frequency, **elements),
        lambda: mw.attenuator(frequency, loss_db=loss, z0=z0),
        lambda: mw.rlgc_line(
            frequency, length=length, inductance=3e-7, capacitance=7e-11, resistance=9 * loss
        ),
    )
    return makers[rng.integers(len(makers))]()


def random_network(rng, ports=2, z0=50.0, s_def="power", frequency=TV):
    """A passive Network with no other virtue: it is neither reciprocal nor named."""
    shape = (len(frequency), ports, ports)
    s = rng.normal(size=shape) + 1j * rng.normal(size=shape)
    s *= 0.9 / np.linalg.norm(s, 2, axis=(1, 2), keepdims=True)
    return rf.Network(f=frequency, s=s, z0=np.broadcast_to(z0, shape[:2]), s_def=s_def)


def gains(network):
    """The singular values of S: at most 1 if it is passive, and all 1 if it is lossless."""
    return np.linalg.svd(network.s, compute_uv=False)


def assert_passive_and_reciprocal(network):
    assert gains(network).max() <= 1 + 1e-9
    np.testing.assert_allclose(network.s, network.s.swapaxes(1, 2), atol=1e-10)
    assert (network.z0.real > 0).all()
    assert not network.z0.imag.any()
