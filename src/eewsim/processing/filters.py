"""Causal two-pole Butterworth filters, and ground motion in all three quantities."""

import math
from functools import cache

import numpy as np
from numba import njit
from numba.extending import register_jitable

from eewsim.arrays import Floats

Section = tuple[float, float, float, float, float]
"""b0, b1, b2, a1, a2 of one second-order section."""
Memory = tuple[float, float, float, float]
"""A section's last two inputs and last two outputs."""
Outputs = tuple[float, float]
"""The last two outputs alone, newest first."""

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


@register_jitable(fastmath=False)
def _feed_forward(samples: Floats, offset: float, section: Section, out: Floats) -> None:
    """The half of a section that needs no earlier output, and so vectorises. A gap counts as no motion."""
    b0, b1, b2, _, _ = section
    x1 = x2 = 0.0
    for i in range(samples.size):
        x = samples[i] - offset if not math.isnan(samples[i]) else 0.0
        out[i], x1, x2 = b0 * x + b1 * x1 + b2 * x2, x, x1


@njit(cache=True, inline="always", fastmath=FUSED)
def _feed_back(section: Section, outputs: Outputs, fed: float) -> Outputs:
    """The other half, for one sample."""
    return (fed - section[4] * outputs[1]) - section[3] * outputs[0], outputs[0]


@njit(cache=True)
def centred(samples: Floats, quiet: int) -> Floats:
    """The samples less the mean of the first `quiet`. A gap counts as no motion."""
    offset, out = baseline(samples[:quiet]), np.empty(samples.size)
    for i in range(samples.size):
        out[i] = samples[i] - offset if not math.isnan(samples[i]) else 0.0
    return out


def differences(samples: Floats) -> Floats:
    """Each sample less the one before, from rest."""
    out = samples.copy()
    out[1:] -= samples[:-1]
    return out


def ground_motion(
    samples: Floats,
    quiet: int,
    quantity: str,
    rate_hz: float,
    highpass_hz: float,
    lowpass_hz: float | None = None,
) -> Floats:
    """Rows of velocity and displacement, after taking off the mean of the first `quiet` samples.

    Velocity is high-passed once and displacement twice. A gap counts as no motion. A `lowpass_hz` below the
    Nyquist frequency adds a row of low-passed velocity, which costs little in the same pass.
    """
    return _ground_motion(samples, quiet, _motion_sections(quantity, rate_hz, highpass_hz, lowpass_hz))


@cache
def pendulum(quantity: str, highpass_hz: float, rate_hz: float) -> Section:
    """To displacement through one two-pole high-pass."""
    if quantity == "velocity":
        return integrator(highpass_hz, rate_hz)
    # Two integrations cancel the high-pass's two zeros, which leaves a low-pass.
    (b0, b1, b2, a1, a2), gain = lowpass(highpass_hz, rate_hz), (2 * math.pi * highpass_hz) ** -2
    return gain * b0, gain * b1, gain * b2, a1, a2


@cache
def _motion_sections(quantity: str, rate_hz: float, highpass_hz: float, lowpass_hz: float | None) -> Floats:
    """One array, which compiled code takes much faster than three tuples."""
    sections = [to_velocity(quantity, highpass_hz, rate_hz), integrator(highpass_hz, rate_hz)]
    smoothing = lowpass(lowpass_hz, rate_hz)
    return np.array(sections if smoothing is UNCHANGED else [*sections, smoothing])


@njit(cache=True, fastmath={"reassoc"})
def baseline(samples: Floats) -> float:
    """The mean of the samples that are not missing, summed in any order so that the loop vectorises."""
    total, count = 0.0, 0
    for i in range(samples.size):
        known = not math.isnan(samples[i])
        total += np.float64(samples[i]) if known else 0.0
        count += known
    return total / max(count, 1)


@njit(cache=True, inline="always")
def _section(row: Floats) -> Section:
    return row[0], row[1], row[2], row[3], row[4]


@njit(cache=True, fastmath=FUSED)
def _ground_motion(samples: Floats, quiet: int, sections: Floats) -> Floats:
    first, second, third = _section(sections[0]), _section(sections[1]), _section(sections[-1])
    out, smoothing = np.empty((len(sections), samples.size + 1)), len(sections) == 3
    velocity, displacement, smoothed = out[0], out[1], out[-1]
    velocity[-1] = 0.0
    _feed_forward(samples, baseline(samples[:quiet]), first, velocity)
    v = d = s = (0.0, 0.0)
    # Two samples a turn, so that the last two outputs swap roles instead of being copied.
    for pair in range(velocity.size // 2):
        for half in range(2):
            i, (v1, v2) = np.uint64(2 * pair + half), v
            v = _feed_back(first, v, velocity[i])
            d = _feed_back(second, d, second[0] * (v[0] - v2))
            velocity[i], displacement[i] = v[0], d[0]
            if smoothing:
                s = _feed_back(third, s, third[0] * ((v[0] + v1) + (v1 + v2)))
                smoothed[i] = s[0]
    return out[:, :-1]
