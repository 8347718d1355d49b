"""Causal two-pole Butterworth filters, and ground motion in all three quantities."""

import math
from functools import cache

import numpy as np
from numba import njit

from eewsim.arrays import Floats

Section = tuple[float, float, float, float, float]
"""b0, b1, b2, a1, a2 of one second-order section."""
Memory = tuple[float, float, float, float]
"""A section's last two inputs and last two outputs."""

AT_REST: Memory = (0.0, 0.0, 0.0, 0.0)
UNCHANGED: Section = (1.0, 0.0, 0.0, 0.0, 0.0)
FUSED = {"contract"}
"""Kernels may fuse a multiplication with an addition, but must keep NaN, which marks gaps."""


def _poles(corner_hz: float, rate_hz: float) -> tuple[float, float, float, float]:
    k = math.tan(math.pi * min(corner_hz / rate_hz, 0.49))
    gain = 1 / (1 + math.sqrt(2) * k + k * k)
    return k, gain, 2 * (k * k - 1) * gain, (1 - math.sqrt(2) * k + k * k) * gain


@cache
def highpass(corner_hz: float, rate_hz: float) -> Section:
    _, gain, a1, a2 = _poles(corner_hz, rate_hz)
    return gain, -2 * gain, gain, a1, a2


@cache
def lowpass(corner_hz: float | None, rate_hz: float) -> Section:
    """No filter at all where the corner is None, or not below the Nyquist frequency."""
    if corner_hz is None or corner_hz >= rate_hz / 2:
        return UNCHANGED
    k, gain, a1, a2 = _poles(corner_hz, rate_hz)
    return k * k * gain, 2 * k * k * gain, k * k * gain, a1, a2


@cache
def integrator(highpass_hz: float, rate_hz: float) -> Section:
    """Trapezoidal integration and a high-pass in one section: one of its zeros cancels the integrator's pole."""
    _, gain, a1, a2 = _poles(highpass_hz, rate_hz)
    half_step = gain / (2 * rate_hz)
    return half_step, 0.0, -half_step, a1, a2


def to_velocity(quantity: str, highpass_hz: float, rate_hz: float) -> Section:
    return (integrator if quantity == "acceleration" else highpass)(highpass_hz, rate_hz)


@njit(cache=True, inline="always", fastmath=FUSED)
def step(section: Section, memory: Memory, x: float) -> tuple[float, Memory]:
    """One sample through a section. The newest output comes last, so that samples overlap in the processor."""
    b0, b1, b2, a1, a2 = section
    x1, x2, y1, y2 = memory
    y = (b0 * x + b1 * x1 + b2 * x2 - a2 * y2) - a1 * y1
    return y, (x, x1, y, y1)


@njit(cache=True, fastmath=FUSED)
def filtered(samples: Floats, section: Section) -> Floats:
    """The samples through one section, from rest."""
    out = np.empty(samples.size)
    memory = AT_REST
    for i in range(samples.size):
        out[i], memory = step(section, memory, samples[i])
    return out


@njit(cache=True)
def centred(samples: Floats, quiet: int) -> Floats:
    """The samples less the mean of the first `quiet`. A gap counts as no motion."""
    offset, out = _mean(samples[:quiet]), np.empty(samples.size)
    for i in range(samples.size):
        out[i] = samples[i] - offset if samples[i] == samples[i] else 0.0
    return out


def ground_motion(samples: Floats, quiet: int, quantity: str, rate_hz: float, highpass_hz: float) -> Floats:
    """Rows of acceleration, velocity and displacement, after taking off the mean of the first `quiet` samples.

    Velocity is high-passed once and displacement twice. A gap counts as no motion.
    """
    first = to_velocity(quantity, highpass_hz, rate_hz)
    differencing_hz = 0.0 if quantity == "acceleration" else rate_hz
    return _ground_motion(samples, quiet, first, integrator(highpass_hz, rate_hz), differencing_hz)


@njit(cache=True, fastmath={"reassoc"})
def _mean(samples: Floats) -> float:
    """Of those that are not missing, summed in any order so that the loop vectorises."""
    total, count = 0.0, 0
    for i in range(samples.size):
        known = samples[i] == samples[i]
        total += np.float64(samples[i]) if known else 0.0
        count += known
    return total / max(count, 1)


@njit(cache=True, fastmath=FUSED)
def _ground_motion(
    samples: Floats, quiet: int, first: Section, second: Section, differencing_hz: float
) -> Floats:
    offset = _mean(samples[:quiet])
    out = np.empty((3, samples.size))
    velocity = displacement = AT_REST
    for i in range(samples.size):
        x = samples[i] - offset if samples[i] == samples[i] else 0.0
        v, velocity = step(first, velocity, x)
        out[0, i] = (v - velocity[3]) * differencing_hz if differencing_hz else x
        out[1, i] = v
        out[2, i], displacement = step(second, displacement, v)
    return out
