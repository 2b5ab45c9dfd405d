"""Tuning free values against limits.

The search makes the smallest margin as large as it can, with each margin measured against the size
of its own limit. It climbs from the values given, by sequential quadratic programming. Only if a
limit still fails does it look elsewhere within the bounds, from a seeded quasi-random sample.
"""

from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from typing import Any

import numpy as np

from .. import checks
from ..analysis.limits import Check, Figure, Limit
from ..errors import InputError
from ..tables import Column, Table, Tabular
from ..units import FloatArray
from .trials import Progress, each, held_warnings, reporter
from .variables import (
    Arguments,
    Build,
    Builder,
    Dimension,
    NetworkFigures,
    Problem,
    as_limits,
    shared,
)

__all__ = ["Optimum", "optimize"]

_STEP = 1e-4  # of each range; above the noise of a solver that chooses its own resolution
_BINS = 200  # constraints for each limit, at most
_REFUSED = -30.0  # below the score of any design that can be solved
_RESTARTS = 8
_LEVELS = ("dBm", "dBW", "dBmV", "dBi", "dB/K")  # their zero is arbitrary, so it sets no scale


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Optimum(Tabular):
    """The best design found. `values` are by name, and `checks` has the margin of each limit."""

    values: Mapping[str, Any]
    checks: Sequence[Check]
    changes: Sequence[tuple[Dimension, float]]
    evaluations: int
    interrupted: bool

    @property
    def passed(self) -> bool:
        """Whether every limit holds."""
        return all(check.passed for check in self.checks)

    def table(self) -> Table:
        columns = [Column("name", "Value")]
        columns += [Column(key, key.title(), ".6g") for key in ("start", "best", "min", "max")]
        columns += [Column("unit", "Unit"), Column("note", "")]
        rows = []
        for dimension, best in self.changes:
            if dimension.bounds:
                low, high = dimension.bounds
                note = "at its bound" * (min(best - low, high - best) < _STEP * (high - low))
                rows.append(
                    (dimension.name, dimension.value, best, low, high, dimension.unit, note)
                )
        outcome = "Every limit holds" if self.passed else "A limit still fails"
        title = f"{outcome} after {self.evaluations:,} evaluations."
        return Table("values", title + " Interrupted." * self.interrupted, columns, rows)


def optimize(
    build: Build,
    variables: Mapping[str, Any],
    limits: Limit | Sequence[Limit],
    *,
    max_evaluations: int | None = None,
    seed: int = 0,
    executor: Executor | None = None,
    progress: Progress = False,
) -> Optimum:
    """The values within their bounds that hold the limits by the widest margin.

    ``build(**result.values)`` is the tuned Network. If the limits cannot be met, the result is
    what came closest, and its `passed` is False. Ctrl-C returns the best so far.

    Parameters
    ----------
    build
        A function from keyword arguments to a Network.
    variables
        Its arguments by name. Each `Variable` with bounds is free; the rest are passed as is.
    max_evaluations
        The most calls of `build` that the search makes; by default 200 for each free value, and
        200 more.
    executor
        Any ``concurrent.futures.Executor``. The result is the same for any number of workers.
    progress
        True for a bar on standard error, or a function that is told (done, total).
    """
    arguments, limits = Arguments(build, variables), as_limits(limits)
    figures = NetworkFigures(Builder(build, arguments), limits)
    x, evaluations, interrupted = search(
        Problem(arguments.dimensions, limits, figures), max_evaluations, seed, executor, progress
    )
    found = figures(x)
    return Optimum(
        values=arguments.at(x),
        checks=[limit.check(found[limit.quantity]) for limit in limits],
        changes=list(zip(arguments.dimensions, x.tolist(), strict=True)),
        evaluations=evaluations,
        interrupted=interrupted,
    )


def search(
    problem: Problem,
    max_evaluations: int | None,
    seed: int,
    executor: Executor | None,
    progress: Progress,
) -> tuple[FloatArray, int, bool]:
    """The best value of every dimension, the evaluations made, and whether Ctrl-C stopped them."""
    seed, interrupted = checks.count("seed", seed, least=0), False
    # Warnings about designs that the search only passes through would mislead.
    with held_warnings(), reporter(progress, "Optimising") as report:
        state = _Search(problem, max_evaluations, executor, report)
        try:
            state.climb(state.best)
            if state.score < 0:
                state.explore(seed)
        except _Spent:
            pass
        except KeyboardInterrupt:
            interrupted = True
    return state.values(state.best), state.evaluations, interrupted


class _Spent(Exception):
    """There are no evaluations left."""


class _Search:
    """A point has one coordinate, from 0 to 1, for each free value or tie."""

    def __init__(
        self,
        problem: Problem,
        budget: int | None,
        executor: Executor | None,
        report: Callable[[int, int], object],
    ) -> None:
        dimensions = problem.dimensions
        free = shared(dimensions, {at: x.tie for at, x in enumerate(dimensions) if x.bounds})
        if not free:
            raise InputError("No value is free, so there is nothing to tune. Give one min and max.")
        self.low, self.spans = problem.nominal, np.zeros((len(free), len(dimensions)))
        self.best = np.zeros(len(free))
        for axis, (name, members) in enumerate(free.items()):
            ranges = np.array([(dimensions[at].value, *dimensions[at].bounds) for at in members])  # type: ignore[misc]
            value, low, high = ranges[0]
            if np.ptp(ranges, axis=0).max() > 1e-9 * (high - low):
                raise InputError(f"Give the tie {name!r} the same value, min and max everywhere.")
            self.low[members], self.spans[axis, members] = low, high - low
            self.best[axis] = np.clip((value - low) / (high - low), 0, 1)
        self.budget = 200 * (len(free) + 1)
        if budget is not None:
            self.budget = checks.count("max_evaluations", budget)
        self.scorer, self.executor, self.report = _Scorer(problem), executor, report
        first = self.scorer(self.values(self.best))
        self.score, self.size, self.evaluations = first.min(), first.size, 1
        self.last = self.best, first

    def values(self, points: FloatArray) -> FloatArray:
        return self.low + points @ self.spans

    def scores(self, points: FloatArray) -> FloatArray:
        """A row of scores for each point. Keeps the best point, and the count."""
        allowed, rows = points[: self.budget - self.evaluations], []
        results = each(self.scorer.if_solvable, list(self.values(allowed)), self.executor)
        for point, result in zip(allowed, results, strict=True):
            rows.append(np.full(self.size, _REFUSED) if result is None else result)
            if rows[-1].min() > self.score:
                self.best, self.score = point.copy(), rows[-1].min()
            self.evaluations += 1
            self.report(self.evaluations, self.budget)
        if len(allowed) < len(points):
            raise _Spent
        return np.array(rows)

    def at(self, point: FloatArray) -> FloatArray:
        if not np.array_equal(point, self.last[0]):
            self.last = point, self.scores(point[None])[0]
        return self.last[1]

    def climb(self, start: FloatArray) -> None:
        """Raise a floor, the last coordinate, while every score stays above it."""
        from scipy.optimize import minimize

        def slopes(v: FloatArray) -> FloatArray:
            point = v[:-1].clip(0, 1)
            here, steps = self.at(point), np.where(point > 0.5, -_STEP, _STEP)
            near = self.scores(point + np.diag(steps))
            change = np.where(near == _REFUSED, 0, near - here) / steps[:, None]
            return np.column_stack([change.T, np.full(self.size, -1.0)])

        # The first step is as long as the slope is steep, so a gentle one keeps it near the start.
        pull = np.append(np.zeros(start.size), -0.1)
        minimize(
            lambda v: pull @ v,
            np.append(start, self.at(start).min()),
            jac=lambda v: pull,
            bounds=[*[(0, 1)] * start.size, (None, None)],
            constraints={
                "type": "ineq",
                "fun": lambda v: self.at(v[:-1].clip(0, 1)) - v[-1],
                "jac": slopes,
            },
            method="SLSQP",
            options={"maxiter": 40 + 2 * start.size, "ftol": 1e-6},
        )

    def explore(self, seed: int) -> None:
        """Climb from the best of a sample of the whole range, until the limits hold."""
        from scipy.stats import qmc

        sample = qmc.Halton(self.best.size, rng=seed).random(24 * (self.best.size + 1))
        for at in np.argsort(-self.scores(sample).min(axis=1), kind="stable")[:_RESTARTS]:
            self.climb(sample[at])
            if self.score >= 0:
                return


@dataclass(frozen=True)
class _Scorer:
    problem: Problem

    def __call__(self, x: FloatArray) -> FloatArray:
        figures = self.problem.figures(x)
        return np.concatenate([_scores(k, figures[k.quantity]) for k in self.problem.limits])

    def if_solvable(self, x: FloatArray) -> FloatArray | None:
        try:
            return self(x)
        except InputError:
            return None


def _scores(limit: Limit, figure: Figure) -> FloatArray:
    """The margins over the band, in units of the limit's size, compressed to stay finite."""
    values = limit.samples(figure)[1]
    bound = limit.max if limit.min is None else limit.min
    if limit.min is not None and limit.max is not None:
        scale = (limit.max - limit.min) / 2
    elif limit.quantity.lower() == "vswr":
        scale = (bound or 0) - 1
    else:
        scale = 10 if figure.unit in _LEVELS else abs(bound or 0)
    margins = (limit.margins(values) / (scale if scale > 0 else 1)).clip(-1e12, 1e12).ravel()
    # A broken limit weighs as its logarithm; one that is amply held, such as at a null, levels off.
    scores = np.where(margins < 0, -np.log1p(np.abs(margins)), margins / (1 + np.abs(margins)))
    if scores.size > _BINS:
        return np.minimum.reduceat(scores, np.arange(_BINS) * scores.size // _BINS)
    return scores
