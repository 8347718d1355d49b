"""A causal filter with any smooth amplitude response: shelves at fixed frequencies, and one resonance.

Every section is minimum phase, so the filter delays an onset no more than its amplitude response demands.
"""

import math
from typing import Any

import numpy as np
from numba import njit
from numba.extending import register_jitable

from eewsim.arrays import Floats
from eewsim.processing.simd import WIDTH, float4, load, store

RATE_HZ = 100.0
FREQUENCIES_HZ = np.geomspace(0.04, 32.0, 24)
"""Where a response is given."""

SHELVES_HZ = np.array([0.2, 0.7, 2.2, 6.0, 12.0, 20.0, 30.0])
SECTIONS = len(SHELVES_HZ) + 1
RESONANCE_Q = 2.0
STEEPEST_FALL = 1.0  # of ln(gain) between frequencies, 21 dB an octave: chasing more would spoil the fit

_SHELF_TANGENTS = np.tan(np.pi * SHELVES_HZ / RATE_HZ)
_RATIOS = (np.tan(np.pi * FREQUENCIES_HZ / RATE_HZ)[:, None] / _SHELF_TANGENTS) ** 4
_WEIGHTS = 1 / (1 + (FREQUENCIES_HZ / 15) ** 2)
_BASIS = np.column_stack([_RATIOS / (1 + _RATIOS), np.ones(len(FREQUENCIES_HZ))])
# Rounded, so that machines with different linear algebra libraries give the same samples.
_LEAST_SQUARES = np.round(np.linalg.pinv(_WEIGHTS[:, None] * _BASIS) * _WEIGHTS, 6)


@njit(cache=True)
def design(log_gain: Floats, resonance_hz: float, resonance_gain: float, sections: Floats) -> float:
    """Fill `sections` (rows of b1, b2, a1, a2) for ln(gain) at `FREQUENCIES_HZ`; return their factor."""
    log_steps = np.zeros(SECTIONS)  # of each shelf, then the gain at zero frequency
    target = log_gain[0]
    for i in range(len(log_gain)):
        target = max(log_gain[i], target - STEEPEST_FALL)
        for k in range(SECTIONS):
            log_steps[k] += _LEAST_SQUARES[k, i] * target

    tangent, root = math.tan(math.pi * resonance_hz / RATE_HZ), math.sqrt(resonance_gain)
    factor = _section(tangent, root / RESONANCE_Q, tangent, 1 / (root * RESONANCE_Q), sections[-1])
    for shelf in range(len(SHELVES_HZ)):
        shift = math.exp(log_steps[shelf] / 4)
        zero, pole = _SHELF_TANGENTS[shelf] / shift, _SHELF_TANGENTS[shelf] * shift
        factor *= shift**4 * _section(zero, math.sqrt(2.0), pole, math.sqrt(2.0), sections[shelf])
    return factor * math.exp(log_steps[-1])


@register_jitable
def _section(zero: float, zero_damping: float, pole: float, pole_damping: float, row: Floats) -> float:
    """The bilinear transform of a pair of zeros over a pair of poles, with its leading factor taken out."""
    b0 = 1 + zero_damping * zero + zero * zero
    a0 = 1 + pole_damping * pole + pole * pole
    row[0], row[1] = 2 * (zero * zero - 1) / b0, (1 - zero_damping * zero + zero * zero) / b0
    row[2], row[3] = 2 * (pole * pole - 1) / a0, (1 - pole_damping * pole + pole * pole) / a0
    return b0 / a0


@njit(cache=True)
def equalise(samples: Floats, sections: Floats, factors: Floats) -> None:
    """Filter WIDTH columns in place, from rest. Each has its own along the last axis of `sections` and `factors`."""
    rows, zero = sections.reshape(-1, WIDTH), float4(0.0, 0.0, 0.0, 0.0)
    factor = load(factors.reshape(1, WIDTH), 0)
    # Written out, so that the sections' memories stay in registers and all eight work at once.
    m0 = m1 = m2 = m3 = m4 = m5 = m6 = m7 = (zero, zero)
    for n in range(len(samples)):
        x, m0 = _step(rows, 0, m0, load(samples, n))
        x, m1 = _step(rows, 1, m1, x)
        x, m2 = _step(rows, 2, m2, x)
        x, m3 = _step(rows, 3, m3, x)
        x, m4 = _step(rows, 4, m4, x)
        x, m5 = _step(rows, 5, m5, x)
        x, m6 = _step(rows, 6, m6, x)
        x, m7 = _step(rows, 7, m7, x)
        store(samples, n, factor * x)


@register_jitable
def _step(rows: Floats, k: int, memory: tuple[Any, Any], x: Any) -> tuple[Any, tuple[Any, Any]]:
    b1, b2, a1, a2 = load(rows, 4 * k), load(rows, 4 * k + 1), load(rows, 4 * k + 2), load(rows, 4 * k + 3)
    y = x + memory[0]
    return y, (b1 * x + memory[1] - a1 * y, b2 * x - a2 * y)
