import numpy as np
import pytest

from mwcircuit.engine import smooth_sweep

X = np.linspace(1, 2, 10_001)


def test_a_smooth_response_takes_few_samples():
    asked = []

    def delay(x):
        asked.extend(x)
        return np.exp(-2j * x)

    assert np.abs(smooth_sweep.evaluate(delay, X) - np.exp(-2j * X)).max() < 1e-13
    assert len(asked) < 50


@pytest.mark.parametrize("width", [1e-2, 1e-5, 1e-9])
def test_a_narrow_resonance_is_not_missed(width):
    def notch(x):
        return np.array([np.exp(-30j * x), 1 - width / (width + 1j * (x - X[3777]))])

    assert np.abs(smooth_sweep.evaluate(notch, X) - notch(X)).max() < 1e-9
