"""The far field of the full-wave horn's mode amplitudes, against closed forms and power."""

import numpy as np
import pytest
from scipy.integrate import simpson

from mwcircuit import Profile
from mwcircuit.antenna import dual_mode
from mwcircuit.antenna.feeds import aperture_pattern, dual_mode_pattern
from mwcircuit.components.horn import horn
from mwcircuit.constants import C0, ETA0
from mwcircuit.engine import guide

F = 12e9
MOUTH, RATIO = 0.8 * C0 / F, 0.75
# A step, and a guide in which by first-order theory TE11 loses one whole turn on TM11.
LENGTH = 360 / dual_mode.guide_phase_deg(F, radius=MOUTH, length=1)[0]
STEPPED = Profile([0, 0, LENGTH], [RATIO * MOUTH, MOUTH, MOUTH])


def test_a_stepped_horn_has_the_closed_form_pattern():
    solved = aperture_pattern(horn(F, STEPPED).params["aperture"])
    slowing = np.sqrt(1 - (guide.cutoff(MOUTH, guide.TM11) / F) ** 2)
    conversion = dual_mode.step_conversion(RATIO) / slowing
    closed = dual_mode_pattern(F, diameter=2 * MOUTH, conversion=conversion)
    plain = dual_mode_pattern(F, diameter=2 * MOUTH, conversion=0)
    angle = np.linspace(0, 45, 46)  # down to about -11 dB
    # The closed form has no flange and no reflection, and only these two modes.
    for plane in ("E", "H"):
        assert solved.level_db(angle, plane) == pytest.approx(
            closed.level_db(angle, plane), abs=0.6
        )
    assert abs(solved.level_db(angle, "E") - plain.level_db(angle, "E")).max() > 10


def test_the_pattern_integrates_to_the_power_that_the_horn_passes():
    network = horn([11.5e9, F], STEPPED, wall=1e5)
    angle = np.linspace(0, 90, 361)
    e, h = network.params["aperture"].far_field(angle)
    density = (abs(e) ** 2 + abs(h) ** 2) * np.pi / (2 * ETA0)
    watts = simpson(density * np.sin(np.radians(angle)), x=np.radians(angle))
    assert watts.max() < 0.995
    assert watts == pytest.approx(abs(network.s[:, 0, 1]) ** 2, rel=1e-6)
