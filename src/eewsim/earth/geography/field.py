"""Random fields that are pure functions of a key and a position."""

import math

import numpy as np
from numba import njit
from numba.extending import register_jitable

from eewsim.arrays import Floats
from eewsim.earth.geography.geodesy import Points
from eewsim.randomness import uniform_at

_WAVES = 64
_BLOCK = 1024  # places summed at a time, to stay in the processor's cache


def correlated_field(key: int, points: Points, range_km: float) -> Floats:
    """Standard normal values whose correlation at a separation h is exp(-3 h / range_km).

    A sum of plane waves through the earth, their wavenumbers drawn from that correlation's spectrum.
    """
    return field_at(key, points.earth_centred_km, range_km)


def field_at(key: int, earth_centred_km: Floats, range_km: float) -> Floats:
    """The same field anywhere inside the earth, at positions given as three rows."""
    return _sum_of_waves(np.uint64(key), np.ascontiguousarray(earth_centred_km), range_km / 3.0)


@register_jitable
def _wavenumber(share: float) -> float:
    """The wavenumber, times the decay length, below which lies `share` of the variance.

    With k = tan(a / 2) that share is (a - sin a) / pi; Newton's method solves it.
    """
    angle = min((6.0 * math.pi * share) ** (1.0 / 3.0), math.pi)
    for _ in range(3):
        angle -= (angle - math.sin(angle) - math.pi * share) / (1.0 - math.cos(angle) + 1e-12)
    return min(abs(math.tan(angle / 2.0)), 1e4)


@njit(cache=True, fastmath={"contract"})
def _sum_of_waves(key: np.uint64, xyz: Floats, decay_km: float) -> Floats:
    waves = np.empty((_WAVES, 4))
    for wave in range(_WAVES):
        per_km = _wavenumber((wave + uniform_at(key, 4 * wave)) / _WAVES) / (2.0 * math.pi * decay_km)
        polar, turn = 2.0 * uniform_at(key, 4 * wave + 1) - 1.0, 2.0 * math.pi * uniform_at(key, 4 * wave + 2)
        across = per_km * math.sqrt(1.0 - polar * polar)
        waves[wave, 0], waves[wave, 1] = across * math.cos(turn), across * math.sin(turn)
        waves[wave, 2], waves[wave, 3] = per_km * polar, uniform_at(key, 4 * wave + 3)

    total = np.zeros(xyz.shape[1])
    for start in range(0, total.size, _BLOCK):
        block = total[start : start + _BLOCK]
        x, y, z = (
            xyz[0][start : start + _BLOCK],
            xyz[1][start : start + _BLOCK],
            xyz[2][start : start + _BLOCK],
        )
        for wave in range(_WAVES):
            kx, ky, kz, phase = waves[wave, 0], waves[wave, 1], waves[wave, 2], waves[wave, 3]
            for i in range(block.size):
                cycles = phase + kx * x[i] + ky * y[i] + kz * z[i]
                # A cosine good to 1e-4 that vectorises: fold to a triangle wave, then round it off.
                u = 4.0 * abs(cycles - np.rint(cycles)) - 1.0
                block[i] += u * (1.5703200 + u * u * (-0.6421132 + u * u * 0.0718609))
    return total * math.sqrt(2.0 / _WAVES)
