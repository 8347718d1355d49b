"""How shaking rises at a place: the envelope of the waves from the earthquake's own patches.

The patches that make the stations' waveforms are gathered into a few dozen subevents. Each sends a burst of
power that takes time to rise, and the longer the path scatters it, the more.

A synthetic record at the same spot passes intensity 5 within 0.6 s of this envelope in the median, and a single record
differs from it by about 1 s. The record's ln PGV differs by under 0.1, and its ln PGA by up to 0.3.
"""

import math
from typing import NamedTuple

import numpy as np
from numba import njit

from eewsim.arrays import Floats
from eewsim.earth.sources.rupture import Rupture


class Rise(NamedTuple):
    """How one measure of horizontal shaking builds up."""

    of_source: float
    """A burst peaks after this share of its subevent's duration, ..."""
    of_scattering: float
    """... plus this share of the path's scattering time."""
    p_over_s: float
    """Amplitude of P, relative to that of S."""


# Fitted to the threshold times of recorded earthquakes by tools/fit_shaking_times.py.
RISES = {
    "pga_g": Rise(0.4, 0.29, 0.3),
    "pgv_cm_s": Rise(0.42, 0.49, 0.21),
}
_LOSS_KM = {"pga_g": 100.0, "pgv_cm_s": 400.0}  # where anelastic loss has halved the power; assumed
_NODES = 32
_MOST_RINGS = 12
_SHORTEST_S, _LONGEST_S = 0.1, 15.0  # of the pulses that the ground and a record's filter let through
_JOLT_HZ = 2.7  # an abrupt patch has the acceleration energy of this many smooth ones for each second


def subevents(patches: np.ndarray, rupture: Rupture, measure: str) -> Floats:
    """Rows of east, north, depth and radius in km, start and duration in s, and energy; a column for each subevent.

    Each stage of nucleation and each of the largest patches is one. The rest are grouped by when they break
    and by their quadrant about the hypocentre.
    """
    start_s, duration_s = patches["start_s"], np.hypot(patches["duration_s"], _SHORTEST_S)
    energy = (patches["moment_n_m"] / patches["moment_n_m"].max()) ** 2 / duration_s**3
    if measure == "pga_g":
        energy *= np.where(patches["abrupt"], _JOLT_HZ * duration_s, 1.0) / duration_s**2
    else:
        energy /= 1 + (duration_s / _LONGEST_S) ** 2

    rings = min(4 + int(start_s.max() / 8), _MOST_RINGS)
    ring = (rings * np.sqrt(start_s / (start_s.max() + 1e-6))).astype(int)
    forward = patches["along_km"] > rupture.hypocentre_along_km
    quadrant = 2 * forward + (patches["down_km"] > rupture.hypocentre_down_km)
    label = np.where(patches["size_class"] < 2, 100 + np.arange(len(patches)), 4 * ring + quadrant)
    label = np.where(patches["stage"] > 0, -patches["stage"], label) + len(patches)
    group = (np.bincount(label) > 0).cumsum()[label] - 1
    total = np.bincount(group, energy)

    def mean(values: Floats) -> Floats:
        return np.bincount(group, energy * values) / total

    centre_km = np.array([mean(axis) for axis in patches["position_km"].T])
    aside2 = ((patches["position_km"] - centre_km.T[group]) ** 2).sum(axis=1)
    middle_s = mean(start_s)
    half_s = np.minimum(np.sqrt(3 * mean((start_s - middle_s[group]) ** 2)), middle_s)
    radius_km = np.sqrt(mean(aside2 + (0.6 * patches["radius_km"]) ** 2) + 4.0)
    return np.array([*centre_km, radius_km, middle_s - half_s, mean(duration_s) + 2 * half_s, total])


def rise_s(
    sources: Floats,
    measure: str,
    position_km: Floats,
    slowness_s_km: Floats,
    scattering_s: Floats,
    share: Floats,
) -> Floats:
    """Seconds after a wave's first arrival until it reaches a share of its own peak, at each place.

    `sources` are `subevents`. `position_km` has rows of east, north, and distance from the hypocentre.
    """
    rise = RISES[measure]
    bursts = np.array([*sources[:5], rise.of_source * sources[5], sources[6] / sources[6].max()], np.float32)
    spread_s = rise.of_scattering * scattering_s
    return _rise_s(
        bursts, _LOSS_KM[measure], np.ascontiguousarray(position_km), slowness_s_km, spread_s, share
    )


@njit(cache=True, fastmath=True, error_model="numpy")
def _rise_s(
    bursts: Floats,
    loss_km: float,
    position_km: Floats,
    slowness_s_km: Floats,
    spread_s: Floats,
    share: Floats,
) -> Floats:
    single = np.float32
    count, out = bursts.shape[1], np.empty(share.size)
    lag_s, per_s, weight = np.empty(count, single), np.empty(count, single), np.empty(count, single)
    nodes, power = np.empty(_NODES, single), np.empty(_NODES, single)
    for k in range(_NODES):
        nodes[k] = ((k + 1) / _NODES) ** 2  # closest at first, where shaking changes fastest
    one, loss = single(1.0), single(loss_km**-2)
    for i in range(share.size):
        east, north, first_km = (
            single(position_km[0, i]),
            single(position_km[1, i]),
            single(position_km[2, i]),
        )
        slowness, spread = single(slowness_s_km[i]), single(spread_s[i])
        for j in range(count):
            x, y, z, start_s = east - bursts[0, j], north - bursts[1, j], bursts[2, j], bursts[4, j]
            km2 = x * x + y * y + z * z
            # As in the waveforms, no patch's waves overtake those of the hypocentre.
            lag_s[j] = max(start_s + (np.sqrt(km2) - first_km) * slowness, single(0.1) * start_s)
            per_s[j] = one / (bursts[5, j] + spread)
            weight[j] = bursts[6, j] * per_s[j] / ((km2 + bursts[3, j] * bursts[3, j]) * (one + km2 * loss))
        span_s = single(0.0)
        for j in range(count):
            span_s = max(span_s, lag_s[j] + bursts[5, j] + spread)
        power[:] = 0.0
        for j in range(count):
            scale, late, size = span_s * per_s[j], lag_s[j] * per_s[j], weight[j]
            for k in range(_NODES):
                x = max(nodes[k] * scale - late, single(0.0))
                amplitude = x / (one + x * x)
                power[k] += size * amplitude * amplitude
        peak = single(0.0)
        for k in range(_NODES):
            peak = max(peak, power[k])
        level, k = share[i] * math.sqrt(peak), 0
        while k < _NODES - 1 and math.sqrt(power[k]) < level * 0.99999:
            k += 1
        before, below = (nodes[k - 1], math.sqrt(power[k - 1])) if k else (single(0.0), 0.0)
        part = min((level - below) / max(math.sqrt(power[k]) - below, 1e-30), 1.0)
        out[i] = span_s * (before + part * (nodes[k] - before))
    return out
