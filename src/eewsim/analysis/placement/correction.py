"""What errors of estimation cost the quick model, fitted to a pilot run of the full simulation.

The quick model alerts all who should be, the moment that enough stations have P. A real method includes a place
later or never, above all far from the epicentre of a great earthquake. That lateness is what is fitted here.

The fit is to one placement, and cannot tell which layouts locate better, so the model favours stations close together.
In Nepal, P arrivals put a placement with no spacing 9 points ahead of filling the gaps, and the full simulation 5.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq
from scipy.special import expit

from eewsim.arrays import Floats

LATENESS_S = np.array([-8.0, -2.0, -0.5, 0.0, 0.5, 1.0, 2.0, 4.0, 8.0, 16.0, 32.0, 64.0, 128.0])
"""The ends of the bins of lateness. Beyond the last, a place counts as never included."""
RIDGE = 0.1
"""Keeps the slopes of a small pilot small. It weighs this many earthquakes."""
STEEPEST_DECAY = 1.0
_NEWTON_STEPS = 30


def predictors(magnitude: float, depth_km: float, epicentral_km: Floats, margin: Floats) -> Floats:
    """A row for each place. `margin` is how far the true median shaking lies above the alert's threshold."""
    size, depth = (np.full(margin.size, x) for x in (magnitude - 7.0, np.log((max(depth_km, 0) + 5) / 30)))
    far, margin = np.log(np.hypot(epicentral_km, abs(depth_km) + 1) / 100), np.clip(margin, -2.0, 3.0)
    columns = (size, size**2, depth, far, far**2, margin, size * far, size * margin)
    return np.column_stack([np.ones(margin.size), *columns])


class Inclusions(NamedTuple):
    """Places that one earthquake of the pilot shook."""

    predictors: Floats
    weights: Floats
    late_s: Floats
    """From the quick model's alert to the first that included the place. Infinite if none did."""


@dataclass(frozen=True)
class Lateness:
    """A logistic regression for each bin of lateness: the chance that an alert has included a place by its end."""

    coefficients: Floats
    mean_s: Floats
    """The mean lateness within each bin."""
    bounds: tuple[Floats, Floats]
    """The range of each predictor in the pilot. Nothing is extrapolated beyond it."""

    @classmethod
    def fitted(cls, pilot: Sequence[Inclusions]) -> "Lateness":
        rows, weights, late_s = (np.concatenate(column) for column in zip(*pilot, strict=True))
        weights, bins = weights / weights.sum(), np.searchsorted(LATENESS_S, late_s)
        (seen,) = np.nonzero(np.bincount(bins, weights, LATENESS_S.size + 1)[:-1])
        mean_s = [np.average(late_s[bins == k], weights=weights[bins == k]) for k in seen]
        fits = [_logistic(rows, (bins <= k).astype(float), weights, RIDGE / len(pilot)) for k in seen]
        return cls(np.reshape(fits, (-1, rows.shape[1])), np.array(mean_s), (rows.min(0), rows.max(0)))

    def chances(self, predictors: Floats) -> Floats:
        """For each place, the chance of each lateness in `mean_s`. What is left is that of no alert."""
        by_then = expit(np.clip(predictors, *self.bounds) @ self.coefficients.T)
        return np.diff(np.maximum.accumulate(by_then, axis=1), axis=1, prepend=0.0)


class Level(NamedTuple):
    """A factor on the benefit, which falls as a power of the alert's time: far stations estimate worse."""

    scale: float = 1.0
    decay: float = 0.0

    @classmethod
    def fitted(cls, lag_s: Floats, modelled: Floats, simulated: Floats) -> "Level":
        """The level at which the pilot's weighted benefits have the simulated total, and its trend with time."""
        if not modelled.any():
            return cls()
        log_lag = np.log(_relative(lag_s))
        reached = simulated * (modelled > 0)

        def excess(decay: float) -> float:
            mean = np.average(log_lag, weights=modelled * np.exp(-decay * log_lag))
            return float(reached @ (mean - log_lag))

        if excess(0.0) <= 1e-9 * reached.sum():
            decay = 0.0
        else:
            decay = STEEPEST_DECAY if excess(STEEPEST_DECAY) >= 0 else brentq(excess, 0.0, STEEPEST_DECAY)
        return cls(float(simulated.sum() / (modelled @ np.exp(-decay * log_lag))), float(decay))

    def at(self, lag_s: Floats) -> Floats:
        return self.scale * _relative(lag_s) ** -self.decay


@dataclass(frozen=True)
class Correction:
    """All that a pilot run taught."""

    lateness: Lateness
    level: Level
    resampled_level: Floats | None = None
    """The level from each resample of the pilot's earthquakes, over that from all of them."""


def _relative(lag_s: Floats) -> Floats:
    return np.clip(lag_s, 3.0, 60.0) / 10.0


def _logistic(rows: Floats, outcomes: Floats, weights: Floats, ridge: float) -> Floats:
    """Weighted logistic regression by Newton's method. The first column is the intercept, and is all but free."""
    coefficients, penalty = np.zeros(rows.shape[1]), np.r_[1e-6, np.full(rows.shape[1] - 1, ridge)]
    for _ in range(_NEWTON_STEPS):
        chance = expit(rows @ coefficients)
        curvature = (rows.T * (weights * chance * (1 - chance))) @ rows + np.diag(penalty)
        step = np.linalg.solve(curvature, rows.T @ (weights * (outcomes - chance)) - penalty * coefficients)
        coefficients += step / max(np.abs(step).max() / 2, 1.0)
        if np.abs(step).max() < 1e-4:
            break
    return coefficients
