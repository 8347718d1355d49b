"""Scaling a station's S waves to the peaks of the ground on which it stands.

Sites and people get their PGA and PGV from a ground-motion model and its scatter. A station at the same spot
must record the same, so its S waves get one gain below a crossover frequency and another above. P is left alone.
"""

import math
from typing import Any

import numpy as np
from numba.extending import register_jitable

from eewsim.arrays import Floats
from eewsim.processing.filters import AT_REST, Section, step
from eewsim.signals.equaliser import RATE_HZ

STEEPEST = 4.0
"""The two gains differ by at most this factor. PGV is always met, and PGA as nearly as that allows."""
_ROUNDS = 4


@register_jitable(error_model="numpy")
def fit_shelf(
    horizontals: Floats, to_velocity: Section, pga_cm_s2: float, pgv_cm_s: float
) -> tuple[float, float, float]:
    """The gains below and above a crossover, and its pole, that give two rows of acceleration these peaks.

    A peak is the geometric mean of the two rows' own.
    """
    keep = math.exp(-pga_cm_s2 / pgv_cm_s / RATE_HZ)  # between the frequencies that set the two peaks
    count = horizontals.shape[1]
    whole, low = np.empty((4, count), np.float32), np.empty((4, count), np.float32)
    for row in range(2):
        memory, low_cm_s2, low_cm_s = AT_REST, 0.0, 0.0
        for n in range(count):
            cm_s2 = horizontals[row, n]
            cm_s, memory = step(to_velocity, memory, cm_s2)
            low_cm_s2 = keep * low_cm_s2 + (1 - keep) * cm_s2
            low_cm_s = keep * low_cm_s + (1 - keep) * cm_s
            whole[row, n], low[row, n], whole[2 + row, n], low[2 + row, n] = cm_s2, low_cm_s2, cm_s, low_cm_s
    tilt = 1.0
    for _ in range(_ROUNDS):
        wanting = pga_cm_s2 / pgv_cm_s * _peak(whole, low, 2, tilt) / _peak(whole, low, 0, tilt)
        # The peaks' ratio follows the tilt only in part, so each step overshoots.
        tilt = min(max(tilt * wanting**2, 1 / STEEPEST), STEEPEST)
    gain = pgv_cm_s / _peak(whole, low, 2, tilt)
    return gain, gain * tilt, keep


@register_jitable(fastmath=True)
def _peak(whole: Floats, low: Floats, first: int, tilt: float) -> float:
    """The geometric mean of the peaks of two rows, with their high frequencies multiplied by `tilt`."""
    product, of_whole, of_low = 1.0, np.float32(tilt), np.float32(1 - tilt)
    for row in range(first, first + 2):
        peak: Any = np.float32(1e-30)
        for n in range(whole.shape[1]):
            peak = max(peak, abs(of_whole * whole[row, n] + of_low * low[row, n]))
        product *= float(peak)
    return math.sqrt(product)


@register_jitable
def add_shelved(signal: Floats, below: float, above: float, keep: float, out: Floats) -> None:
    """Add a signal to `out`, through the shelf that `fit_shelf` found."""
    low = 0.0
    for n in range(len(out)):
        low = keep * low + (1 - keep) * signal[n]
        out[n] += above * signal[n] + (below - above) * low
