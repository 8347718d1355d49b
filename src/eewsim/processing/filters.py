"""Causal two-pole Butterworth filters, and how they give ground motion in all three quantities."""

import math
from functools import cache
from typing import NamedTuple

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
    offset, out = baseline(samples[:quiet]), np.empty(samples.size)
    for i in range(samples.size):
        out[i] = samples[i] - offset if not math.isnan(samples[i]) else 0.0
    return out


@cache
def pendulum(quantity: str, highpass_hz: float, rate_hz: float) -> Section:
    """To displacement through one two-pole high-pass."""
    if quantity == "velocity":
        return integrator(highpass_hz, rate_hz)
    # Two integrations cancel the high-pass's two zeros, which leaves a low-pass.
    (b0, b1, b2, a1, a2), gain = lowpass(highpass_hz, rate_hz), (2 * math.pi * highpass_hz) ** -2
    return gain * b0, gain * b1, gain * b2, a1, a2


class Motion(NamedTuple):
    """What a trace shows, and how it is filtered."""

    quantity: str
    highpass_hz: float
    lowpass_hz: float | None = None
    once: bool = False
    """Displacement is high-passed only once."""


RECORDED = Motion("as recorded", 0.0)
"""The samples less their baseline, in whichever quantity the sensor gives."""


@cache
def derivation(motion: Motion, recorded: str, rate_hz: float) -> tuple[Motion, Section]:
    """The motion from which another is made, and the section that makes it, for a sensor of the quantity `recorded`."""
    quantity, highpass_hz, lowpass_hz, once = motion
    if lowpass_hz is not None:
        return motion._replace(lowpass_hz=None), lowpass(lowpass_hz, rate_hz)
    velocity = Motion("velocity", highpass_hz)
    return {
        "acceleration": (RECORDED, UNCHANGED)
        if recorded == quantity
        else (velocity, (float(rate_hz), -float(rate_hz), 0.0, 0.0, 0.0)),
        "velocity": (RECORDED, to_velocity(recorded, highpass_hz, rate_hz)),
        "displacement": (RECORDED, pendulum(recorded, highpass_hz, rate_hz))
        if once
        else (velocity, integrator(highpass_hz, rate_hz)),
    }[quantity]


@njit(cache=True, fastmath={"reassoc"})
def baseline(samples: Floats) -> float:
    """The mean of the samples that are not missing, summed in any order so that the loop vectorises."""
    total, count = 0.0, 0
    for i in range(samples.size):
        known = not math.isnan(samples[i])
        total += np.float64(samples[i]) if known else 0.0
        count += known
    return total / max(count, 1)
