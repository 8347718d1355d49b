"""Scaling a station's S waves to the peaks of the ground on which it stands.

Sites and people get their PGA and PGV from a ground-motion model and its scatter. A station at the same spot
must record the same, so its S waves get one gain below a crossover frequency and another above. P is left alone.
"""

import math

import numpy as np
from numba.extending import register_jitable

from eewsim.arrays import Floats
from eewsim.processing.filters import AT_REST, Section, step
from eewsim.signals.equaliser import RATE_HZ

STEEPEST = 4.0
"""The two gains differ by at most this factor. PGV is always met, and PGA as nearly as that allows."""
_ROUNDS, _BLOCK = 4, 256


@register_jitable(error_model="numpy")
def fit_shelf(
    motion: Floats, to_velocity: Section, pga_cm_s2: float, pgv_cm_s: float
) -> tuple[float, float, float]:
    """The gains below and above a crossover, and its pole, that give the horizontals these peaks.

    They are the second and third columns of `motion`, in cm/s². A peak is the geometric mean of their own.
    """
    keep = math.exp(-pga_cm_s2 / pgv_cm_s / RATE_HZ)  # between the frequencies that set the two peaks
    count = len(motion)
    whole, low = np.empty((4, count), np.float32), np.empty((4, count), np.float32)
    memory, low_cm_s2, low_cm_s = AT_REST, 0.0, 0.0
    other_memory, other_low_cm_s2, other_low_cm_s = AT_REST, 0.0, 0.0
    for n in range(count):  # both in one pass, since each sample must wait for the last of its own
        cm_s2, other_cm_s2 = motion[n, 1], motion[n, 2]
        cm_s, memory = step(to_velocity, memory, cm_s2)
        other_cm_s, other_memory = step(to_velocity, other_memory, other_cm_s2)
        whole[0, n], whole[1, n], whole[2, n], whole[3, n] = cm_s2, other_cm_s2, cm_s, other_cm_s
        low[0, n] = low_cm_s2 = _smoothed(low_cm_s2, cm_s2, keep)
        low[1, n] = other_low_cm_s2 = _smoothed(other_low_cm_s2, other_cm_s2, keep)
        low[2, n] = low_cm_s = _smoothed(low_cm_s, cm_s, keep)
        low[3, n] = other_low_cm_s = _smoothed(other_low_cm_s, other_cm_s, keep)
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
    tops = np.empty(_BLOCK, np.float32)
    for row in range(first, first + 2):
        tops[:] = 1e-30
        for start in range(0, whole.shape[1], _BLOCK):  # a running peak for each place in a block vectorises
            some, some_low = whole[row, start : start + _BLOCK], low[row, start : start + _BLOCK]
            for n in range(some.size):
                tops[n] = max(tops[n], abs(of_whole * some[n] + of_low * some_low[n]))
        peak = tops[0]
        for top in tops:
            peak = max(peak, top)
        product *= float(peak)
    return math.sqrt(product)


@register_jitable
def add_shelved(signals: Floats, start: int, below: float, above: float, keep: float, out: Floats) -> None:
    """Add each row of some signals to that of `out`, from `start` on, through the shelf that `fit_shelf` found."""
    rows, low = len(out), np.zeros(len(out))
    for n in range(np.uint64(start), np.uint64(out.shape[1] - 2)):
        for row in range(rows):  # in step, since each sample must wait for the last of its own row
            low[row] = _smoothed(low[row], signals[row, n], keep)
            out[row, n] += above * signals[row, n] + (below - above) * low[row]


@register_jitable
def _smoothed(last: float, value: float, keep: float) -> float:
    return keep * last + (1 - keep) * value
