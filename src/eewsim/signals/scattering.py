"""The coda: high frequencies that reach a station late and from all sides."""

import math

import numpy as np
from numba import njit
from numba.extending import register_jitable

from eewsim.arrays import Floats
from eewsim.processing.filters import FUSED
from eewsim.randomness import uniform_at
from eewsim.signals.equaliser import RATE_HZ

ECHOES = 40  # a multiple of four
FIRST_ECHO_S = 0.04  # so that the onset is the direct wave's, and points to the source
# Typical delay in seconds, and feedback, of three all-pass sections. The last gives the late coda.
REVERBERATIONS = ((0.05, 0.6), (0.19, 0.6), (0.7, 0.92))
_LONGEST_DELAY = int(1.25 * REVERBERATIONS[-1][0] * RATE_HZ)

CODA_STRENGTH = 5.5  # this and the next: at 30 km
VERTICAL_CODA_STRENGTH = 3.0
CODA_SIGMA = 0.2  # of the strength, from path to path; log10
CODA_CORNER_HZ = 0.25  # this and the next: at 30 km
VERTICAL_CODA_CORNER_HZ = 1.62
CODA_TIME = 0.7  # the echoes' typical delay, as a share of the scattering time
VERTICAL_CODA_TIME = 0.29
ECHO_SHAPE = 2.0  # of the Weibull distribution of delays: above 1, the coda swells before it fades


def coda_strength(distance_km: Floats) -> Floats:
    """Scattered over direct amplitude at high frequency: a column each for vertical and horizontal."""
    return np.outer(((distance_km + 1) / 31) ** (1 / 3), [VERTICAL_CODA_STRENGTH, CODA_STRENGTH])


def coda_corner_hz(distance_km: Floats) -> Floats:
    """The frequency below which waves pass the crust's heterogeneity by: a column each for vertical and horizontal."""
    return np.outer(((distance_km + 10) / 40) ** -0.75, [VERTICAL_CODA_CORNER_HZ, CODA_CORNER_HZ])


def coda_s(scattering_s: Floats) -> Floats:
    """The typical delay of the scattered waves: a column each for vertical and horizontal."""
    return np.outer(scattering_s, [VERTICAL_CODA_TIME, CODA_TIME])


@njit(cache=True, fastmath=FUSED)
def diffuse(jerk: Floats, key: np.uint64, corner_hz: float, out: Floats) -> None:
    """Turn jerk into acceleration above the corner, and smear it in time without changing its spectrum."""
    keep = math.exp(-2 * math.pi * corner_hz / RATE_HZ)
    lines = np.zeros((3, _LONGEST_DELAY + len(out)))
    a, a_past, a_gain = _delay_line(lines, 0, key)
    b, b_past, b_gain = _delay_line(lines, 1, key)
    c, c_past, c_gain = _delay_line(lines, 2, key)
    level = 0.0
    for n in range(len(out)):
        level = keep * level + jerk[n]
        a[n], x = _all_pass(level, a_past[n], a_gain)
        b[n], x = _all_pass(x, b_past[n], b_gain)
        c[n], out[n] = _all_pass(x, c_past[n], c_gain)


@register_jitable
def _delay_line(lines: Floats, index: int, key: np.uint64) -> tuple[Floats, Floats, float]:
    """A line, the same line seen with a delay, and its feedback."""
    delay_s, feedback = REVERBERATIONS[index]
    delay = int(delay_s * RATE_HZ * (0.75 + 0.5 * uniform_at(key, index)))
    sign = 1.0 if uniform_at(key, -1 - index) < 0.5 else -1.0
    return lines[index, _LONGEST_DELAY:], lines[index, _LONGEST_DELAY - delay :], sign * feedback


@register_jitable(fastmath=FUSED)
def _all_pass(x: float, past: float, gain: float) -> tuple[float, float]:
    stored = x + gain * past
    return stored, past - gain * stored


@njit(cache=True)
def add_echoes(padded: Floats, key: np.uint64, strength: float, delay_s: float, out: Floats) -> None:
    """Add delayed copies, of random sign and equal energy, of a signal that follows `len(out)` zeros."""
    count = len(out)
    gains, delays = np.empty(ECHOES, np.float32), np.empty(ECHOES, np.int64)
    for i in range(ECHOES):
        left = 1 - (i + uniform_at(key, i)) / ECHOES
        delays[i] = min(
            int((FIRST_ECHO_S + delay_s * (-math.log(left)) ** (1 / ECHO_SHAPE)) * RATE_HZ), count
        )
        gains[i] = math.copysign(strength / math.sqrt(ECHOES), uniform_at(key, -1 - i) - 0.5)
    for i in range(0, ECHOES, 4):
        late, start = out[delays[i] :], count + delays[i]
        a, b = padded[start - delays[i] :], padded[start - delays[i + 1] :]
        c, d = padded[start - delays[i + 2] :], padded[start - delays[i + 3] :]
        a_gain, b_gain, c_gain, d_gain = gains[i], gains[i + 1], gains[i + 2], gains[i + 3]
        for n in range(len(late)):
            late[n] += (a_gain * a[n] + b_gain * b[n]) + (c_gain * c[n] + d_gain * d[n])
