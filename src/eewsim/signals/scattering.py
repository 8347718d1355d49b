"""The coda: high frequencies that reach a station late and from all sides."""

import math

import numpy as np
from numba import njit

from eewsim.arrays import Floats
from eewsim.randomness import subkey, uniform_at
from eewsim.signals.equaliser import RATE_HZ

ECHOES = 32
FAR_STRENGTH = 2.8
STRENGTH_KM = 15.0
# Delay in seconds, and feedback, of the all-pass sections. The last gives the late coda.
REVERBERATIONS = ((0.05, 0.6), (0.19, 0.6), (0.7, 0.92))


@njit(cache=True)
def coda_strength(distance_km: float) -> float:
    """Scattered over direct amplitude, in root mean square, at high frequency."""
    return 0.8 * (distance_km + 1) ** (1 / 3)


@njit(cache=True)
def coda_corner_hz(distance_km: float) -> float:
    """Longer waves pass the crust's heterogeneity by. The longer the path, the fewer do."""
    return 4.0 / math.sqrt(10.0 + distance_km)


@njit(cache=True)
def coda_decay_s(distance_km: float) -> float:
    """Time in which the early coda's amplitude falls by e."""
    return 0.8 + 0.045 * distance_km


@njit(cache=True)
def diffuse(jerk: Floats, key: np.uint64, corner_hz: float, out: Floats) -> None:
    """Turn jerk into acceleration above the corner, and smear it in time without changing its spectrum."""
    keep = math.exp(-2 * math.pi * corner_hz / RATE_HZ)
    level = 0.0
    for n in range(len(out)):
        level = keep * level + jerk[n]
        out[n] = level if abs(level) > 1e-20 else 0.0
    for i, (delay_s, feedback) in enumerate(REVERBERATIONS):
        delay = int(delay_s * RATE_HZ * (0.75 + 0.5 * uniform_at(key, i)))
        gain = np.float32(feedback if uniform_at(key, -1 - i) < 0.5 else -feedback)
        early, late = out[: max(len(out) - delay, 0)], out[delay:]
        for n in range(len(late)):
            late[n] += gain * early[n]
        for n in range(len(late) - 1, -1, -1):
            late[n] = early[n] - gain * late[n]
        out[:delay] *= -gain


@njit(cache=True)
def add_echoes(diffuse: Floats, key: np.uint64, strength: float, decay_s: float, out: Floats) -> None:
    """Add copies of equal strength and random sign, which come ever more rarely."""
    size = strength / math.sqrt(ECHOES)
    decay = decay_s * RATE_HZ
    for i in range(ECHOES):
        left = 1 - (i + uniform_at(key, i)) / ECHOES
        # Crowding is less than the decay of energy asks for, and falling amplitude makes up the rest.
        delay = 4 + int(-decay * math.log(left))
        gain = np.float32(size * math.sqrt(2 * left) * (1 if subkey(key, -1 - i) & np.uint64(1) else -1))
        late = out[delay:]
        for n in range(len(late)):
            late[n] += gain * diffuse[n]
