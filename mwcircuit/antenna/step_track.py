"""The hill-climbing tracker of NASA CR-121184, section 2.8, simulated on a dish's beam.

It steps in azimuth and in elevation by turns, and averages the level after each step. An axis keeps
its direction if the level rose, and otherwise reverses. Angles are small, and measured across the
beam from where a fixed dish points. The whole dish moves, so the beam keeps its shape.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .. import checks
from ..errors import InputError
from ..sweep import nearest_point
from ..tables import Column, Table, Tabular
from ..units import FloatArray, Hertz, Seconds
from .beam import Beam

__all__ = ["Track", "step_track"]

SIDEREAL_DAY = 86_164.1
_MAX_STEPS = 2_000_000


@dataclass(frozen=True, eq=False, repr=False)
class Track(Tabular):
    """A run of the tracker. The last axis of each history is `time`, in seconds.

    `satellite_deg` and `aim_deg` have (azimuth, elevation) first. `aim_deg` and `loss_db` hold a
    history for each `step_deg` and `noise_db`. `fixed_loss_db` is that of a dish which never moves.
    """

    step_deg: FloatArray
    noise_db: FloatArray
    time: FloatArray
    satellite_deg: FloatArray
    aim_deg: FloatArray
    loss_db: FloatArray
    fixed_loss_db: FloatArray

    def table(self) -> Table:
        """The pointing loss of the fixed dish, and of each tracker."""
        columns = [
            Column("dish", "Dish"),
            Column("step_deg", "Step, °", ".3g"),
            Column("noise_db", "Noise, dB", ".3g"),
            Column("mean_loss_db", "Mean, dB", ".3f"),
            Column("loss_99_db", "99%, dB", ".3f"),
            Column("max_loss_db", "Worst, dB", ".3f"),
        ]
        losses = self.loss_db.reshape(-1, self.time.size)
        trackers = zip(self.step_deg.flat, self.noise_db.flat, losses, strict=True)
        runs = [("Fixed", None, None, self.fixed_loss_db), *(("Tracking", *x) for x in trackers)]
        rows = [(*run[:3], run[3].mean(), *np.percentile(run[3], [99, 100])) for run in runs]
        return Table("step_track", "Pointing loss", columns, rows)


def step_track(
    beam: Beam,
    *,
    step_deg: ArrayLike,
    drift_deg: tuple[float, float] | Callable[[FloatArray], ArrayLike],
    noise_db: ArrayLike = 0.0,
    dwell: Seconds = 10.0,
    duration: Seconds = SIDEREAL_DAY,
    frequency: Hertz | None = None,
    seed: int = 0,
) -> Track:
    """Start on a drifting satellite, and follow it with a step every `dwell` seconds.

    `drift_deg` is the (azimuth, elevation) half-axes of an ellipse that it goes round daily, or a
    function from times to its (azimuths, elevations). `noise_db` is the rms error of one averaged
    level. It and `step_deg` may be arrays, to compare trackers under the same noise. The beam is
    taken at its point nearest `frequency`; by default, in the middle of its sweep.
    """
    if not isinstance(beam, Beam):
        raise InputError(f"beam must be a Beam, as dish_beam gives, not {type(beam).__name__}.")
    f = beam.frequency
    row = f.size // 2 if frequency is None else nearest_point(f, frequency)
    width = float(beam.beamwidth_deg()[row])
    step, noise = checks.broadcast(
        step_deg=checks.array("step_deg", step_deg, above=0),
        noise_db=checks.array("noise_db", noise_db, least=0, most=100),
    )
    if (step > width).any():
        raise InputError(
            f"step_deg must be within the beamwidth, {width:.3g}°, not {step.max():g}."
        )
    dwell = checks.positive("dwell", dwell)
    steps = checks.number("duration", duration, least=dwell) / dwell
    if steps * step.size > _MAX_STEPS:
        raise InputError(
            f"That is {steps * step.size:.3g} steps, and the most is {_MAX_STEPS:,}. "
            "Shorten duration, or lengthen dwell."
        )
    time: FloatArray = np.arange(int(steps) + 1, dtype=float) * dwell
    satellite = _drift(drift_deg, time)
    near = min(6 * width, 45)
    angles = np.append(np.linspace(0, near, 3000, endpoint=False), np.geomspace(near, 90, 500))
    losses = beam.pointing_loss_db(angles)[row]

    draws = np.random.default_rng(checks.count("seed", seed, least=0)).normal(size=time.size)
    aim, moves = np.multiply.outer(satellite[:, 0], np.ones(step.shape)), np.array([step, step])
    aims, lost = np.empty((*aim.shape, time.size)), np.empty((*step.shape, time.size))
    before = np.inf
    for at, (azimuth, elevation) in enumerate(satellite.T):
        axis = (at - 1) % 2
        aim[axis] += moves[axis] * (at > 0)
        loss = np.interp(np.hypot(aim[0] - azimuth, aim[1] - elevation), angles, losses)
        measured = loss + noise * draws[at]
        moves[axis] *= np.where(measured < before, 1, -1)
        aims[..., at], lost[..., at], before = aim, loss, measured
    fixed = np.interp(np.hypot(*satellite), angles, losses)
    return Track(step, noise, time, satellite, aims, lost, fixed)


def _drift(drift_deg: ArrayLike | Callable[[FloatArray], ArrayLike], t: FloatArray) -> FloatArray:
    if callable(drift_deg):
        path = checks.array("drift_deg", drift_deg(t), least=-20, most=20)
        if path.shape != (2, t.size):
            raise InputError("drift_deg must return (azimuths, elevations), one for each time.")
        return path
    axes = checks.array("drift_deg", drift_deg, least=0, most=20)
    if axes.shape != (2,):
        raise InputError("drift_deg must be two angles, (azimuth, elevation), such as (0.1, 0.27).")
    turn = 2 * np.pi * t / SIDEREAL_DAY
    return axes[:, None] * np.array([np.cos(turn), np.sin(turn)])
