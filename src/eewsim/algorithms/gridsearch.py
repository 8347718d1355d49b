"""The search for the hypocentre that best explains the picks, and the silence of other stations."""

import math

import numpy as np
from numba import njit

from eewsim.arrays import Floats

PICK_ERROR_S = 0.4
"""Residuals well beyond this count as outliers, whose cost no longer grows."""
SILENCE_GRACE_S = 0.5
SILENCE_COST = 0.6
"""At most; less than an outlier's, because a station may simply be too noisy to trigger."""
COST_PER_KM = 0.002
"""A slight preference for sources near the first station, which settles what the picks leave open."""
COST_PER_KM_DEEP = 0.004
FINEST_KM = 0.25


def search(
    picks: Floats, silent: Floats, table: Floats, depths_km: Floats, usual: int, reach_km: float
) -> Floats:
    """East, north, index of the depth and origin time of the best hypocentre within `reach_km` of (0, 0).

    `picks` has a row of east, north and time for each pick. `silent` has the same for stations that have
    not triggered by that time. `table` holds P times by depth and kilometre. `usual` indexes the likeliest depth.
    """
    return _search(picks, silent, table, depths_km, usual, reach_km)


@njit(cache=True, fastmath=True, inline="always")
def _travel_s(curve: Floats, east_km: float, north_km: float) -> float:
    distance_km = math.sqrt(east_km * east_km + north_km * north_km)
    node = min(int(distance_km), curve.size - 2)
    return curve[node] + (distance_km - node) * (curve[node + 1] - curve[node])


@njit(cache=True, fastmath=True, error_model="numpy")
def misfit(
    east_km: float,
    north_km: float,
    curve: Floats,
    error_s: float,
    picks: Floats,
    silent: Floats,
    origins: Floats,
) -> tuple[float, float]:
    """The cost of an epicentre, and its origin time: the median of those that the picks imply."""
    count = picks.shape[0]
    for i in range(count):
        origin_s = picks[i, 2] - _travel_s(curve, picks[i, 0] - east_km, picks[i, 1] - north_km)
        j = i
        while j > 0 and origins[j - 1] > origin_s:
            origins[j] = origins[j - 1]
            j -= 1
        origins[j] = origin_s
    origin_s = 0.5 * (origins[count // 2] + origins[(count - 1) // 2])
    cost = COST_PER_KM * math.sqrt(east_km * east_km + north_km * north_km)
    for i in range(count):
        squared = (origins[i] - origin_s) ** 2
        cost += squared / (squared + error_s * error_s)
    for i in range(silent.shape[0]):
        due_s = origin_s + _travel_s(curve, silent[i, 0] - east_km, silent[i, 1] - north_km)
        squared = max(0.0, silent[i, 2] - SILENCE_GRACE_S - due_s) ** 2
        cost += SILENCE_COST * squared / (squared + 4 * error_s * error_s)
    return cost, origin_s


@njit(cache=True, fastmath=True)
def _descend(
    east_km: float,
    north_km: float,
    step_km: float,
    reach_km: float,
    curve: Floats,
    picks: Floats,
    silent: Floats,
    origins: Floats,
) -> tuple[float, float, float]:
    """Walk downhill in ever finer steps. Coarse steps forgive the residuals that their own size causes."""
    while True:
        error_s = PICK_ERROR_S + max(0.0, step_km - 1.0) / 8.0
        least = misfit(east_km, north_km, curve, error_s, picks, silent, origins)[0]
        for _ in range(12):
            from_east_km, from_north_km = east_km, north_km
            for way in range(9):
                x, y = from_east_km + (way % 3 - 1) * step_km, from_north_km + (way // 3 - 1) * step_km
                if way != 4 and x * x + y * y <= reach_km * reach_km:
                    cost = misfit(x, y, curve, error_s, picks, silent, origins)[0]
                    if cost < least:
                        least, east_km, north_km = cost, x, y
            if east_km == from_east_km and north_km == from_north_km:
                break
        if step_km <= FINEST_KM:
            return least, east_km, north_km
        step_km /= 2


@njit(cache=True, fastmath=True)
def _search(
    picks: Floats, silent: Floats, table: Floats, depths_km: Floats, usual: int, reach_km: float
) -> Floats:
    origins = np.empty(picks.shape[0])
    best = (math.inf, 0.0, 0.0)
    # Rings that widen with distance, as the picks' power to tell places apart falls.
    for inner_km, outer_km in ((0.0, 12.0), (12.0, 48.0), (48.0, reach_km)):
        start = (math.inf, 0.0, 0.0)
        radius_km = inner_km
        while radius_km <= min(outer_km, reach_km):
            step_km = max(3.0, 0.3 * radius_km)
            count = max(1, int(2 * math.pi * radius_km / step_km))
            for k in range(count):
                x, y = (
                    radius_km * math.sin(2 * math.pi * k / count),
                    radius_km * math.cos(2 * math.pi * k / count),
                )
                cost = misfit(x, y, table[usual], PICK_ERROR_S + outer_km / 100.0, picks, silent, origins)[0]
                if cost < start[0]:
                    start = (cost, x, y)
            radius_km += step_km
        if inner_km <= reach_km:
            first_step_km = 2.0 if inner_km == 0 else inner_km / 3
            found = _descend(
                start[1], start[2], first_step_km, reach_km, table[usual], picks, silent, origins
            )
            if found[0] < best[0]:
                best = found
    depth, level = usual, best
    for way in (-1, 1):
        here, worse, index = level, 0, usual + way
        while 0 <= index < depths_km.size and (worse < 2 or best[0] > 0.25 * picks.shape[0]):
            here = _descend(
                here[1], here[2], 1.0 + depths_km[index] / 20, reach_km, table[index], picks, silent, origins
            )
            cost = here[0] + COST_PER_KM_DEEP * abs(depths_km[index] - depths_km[usual])
            worse += 1
            if cost < best[0]:
                best, depth, worse = (cost, here[1], here[2]), index, 0
            index += way
    origin_s = misfit(best[1], best[2], table[depth], PICK_ERROR_S, picks, silent, origins)[1]
    return np.array([best[1], best[2], depth, origin_s])
