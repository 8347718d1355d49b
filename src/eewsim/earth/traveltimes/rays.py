"""First arrivals between two depths in a spherical, layered earth, by ray theory.

The model is cut into thin shells in which slowness is a power of radius, so that a ray's distance and
time have closed forms (Bullen's law, exact for constant layers). Slowness here is eta = r / (R v), the
ray parameter of a level ray, in seconds per km of surface distance.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numba import njit
from numba.extending import register_jitable
from numpy.typing import ArrayLike

from eewsim.arrays import Floats, Ints, flattened
from eewsim.earth.geography.geodesy import EARTH_RADIUS_KM

HIGHEST_KM = -9.0
_DEEPEST_KM = 6300.0
# (from depth, step): sources and receivers between two of these depths are interpolated.
_STEPS_KM = ((HIGHEST_KM, 0.25), (0.0, 0.2), (50.0, 0.5), (100.0, 1.0), (200.0, 2.5), (800.0, 50.0))
_MOST_MODEL_NODES = 400

DISTANCES = 2048
_FARTHEST_KM = 20040.0
_KNEE = 40.0
_COLUMN_SCALE = (DISTANCES - 1) * (1.0 + _KNEE / math.sqrt(_FARTHEST_KM))
# Columns are 0.1 km apart at 10 km, 0.5 km at 100 km and 6 km at 2,000 km.
DISTANCE_KM = (_KNEE * np.arange(DISTANCES) / (_COLUMN_SCALE - np.arange(DISTANCES))) ** 2

_KEPT_CURVES = 4096


class Rays(NamedTuple):
    """One wave type's rays through one model, and the travel-time curves made from them so far."""

    depth_km: Floats  # of nodes; a jump is a shell of no thickness
    eta: Floats
    p: Floats  # ray parameters, falling; every node's eta is among them
    level_ray: Ints  # the ray that runs level at each node
    legs: Floats  # [node, ray]: (distance, time) from the top down to the node
    slots: Ints  # [upper node, lower node]: 1 + the curve's row in `curves`, or 0 if not made
    curves: Floats  # time over straight-line distance, which stays smooth near the source
    used: Ints


def trace(model_depth_km: Floats, speed_km_s: Floats) -> Rays:
    """Trace a fan of rays through velocities given at nodes of depth."""
    depth, speed = _shells(*_thinned(model_depth_km, speed_km_s))
    eta = (1.0 - depth / EARTH_RADIUS_KM) / speed
    # A ray's distance changes fastest where it grazes the foot of a layer, so the fan is finer there.
    feet = eta[:-1][(np.diff(depth) == 0) | (np.diff(eta, prepend=np.inf)[:-1] * np.diff(eta) < 0)]
    grazing = np.outer(feet, 1.0 - np.geomspace(3e-6, 0.1, min(24, 4 + 600 // max(feet.size, 1))))
    fan = np.geomspace(eta.max(), min(0.02, eta.max() / 10), 200)
    rising = np.unique(np.concatenate([eta, grazing.ravel(), fan, np.linspace(0.0, fan[-1], 8)]))
    p = rising[::-1].copy()
    return Rays(
        depth,
        eta,
        p,
        level_ray=p.size - 1 - np.searchsorted(rising, eta),
        legs=_legs(depth, eta, p),
        slots=np.zeros((depth.size, depth.size), dtype=np.int16),
        curves=np.empty((_KEPT_CURVES, DISTANCES), dtype=np.float32),
        used=np.zeros(1, dtype=np.int64),
    )


def _thinned(depth_km: Floats, speed_km_s: Floats) -> tuple[Floats, Floats]:
    """A very finely sampled model, without the nodes that lie almost on the line between their neighbours."""
    tolerance_km_s = 1e-4
    while depth_km.size > _MOST_MODEL_NODES:
        import shapely

        line = shapely.LineString(np.column_stack([depth_km, speed_km_s]))
        depth_km, speed_km_s = shapely.get_coordinates(
            line.simplify(tolerance_km_s, preserve_topology=False)
        ).T
        tolerance_km_s *= 2
    return depth_km, speed_km_s


def _shells(model_depth_km: Floats, speed_km_s: Floats) -> tuple[Floats, Floats]:
    """The model's own nodes and regular ones, with the speed at each."""
    ends = [top for top, _ in _STEPS_KM[1:]] + [_DEEPEST_KM + 1.0]
    regular = [np.arange(top, end, step) for (top, step), end in zip(_STEPS_KM, ends, strict=True)]
    given = np.round(model_depth_km, 5)
    # Steep gradients, as in sediments, get a node for every 3% of speed.
    parts = np.ceil(np.abs(np.diff(np.log(speed_km_s))) / 0.03).astype(int)
    steep = [np.linspace(given[i], given[i + 1], parts[i] + 1) for i in np.flatnonzero(parts > 1)]
    depth = np.unique(np.round(np.concatenate([*regular, given, *steep]), 5))
    depth = depth[(depth >= HIGHEST_KM) & (depth <= _DEEPEST_KM)]
    below = np.interp(depth, given, speed_km_s)
    above = np.interp(-depth, -given[::-1], speed_km_s[::-1])
    keep = np.column_stack([np.abs(above - below) > 1e-9, np.ones(depth.size, dtype=bool)])
    return np.column_stack([depth, depth])[keep], np.column_stack([above, below])[keep]


@njit(cache=True, error_model="numpy")
def _legs(depth_km: Floats, eta: Floats, p: Floats) -> Floats:
    """Distance and time of each ray down to each node. Shells that a ray cannot enter add nothing."""
    legs = np.zeros((depth_km.size, p.size, 2))
    angle, vertical = np.zeros(p.size), np.zeros(p.size)
    for node in range(depth_km.size):
        above = max(node - 1, 0)
        ln_radii = math.log((EARTH_RADIUS_KM - depth_km[above]) / (EARTH_RADIUS_KM - depth_km[node]))
        ln_etas = math.log(eta[above] / eta[node])
        scale = EARTH_RADIUS_KM * ln_radii / (ln_etas if ln_etas != 0.0 else 1.0)
        for ray in range(p.size):
            new_vertical = math.sqrt(max((eta[node] - p[ray]) * (eta[node] + p[ray]), 0.0))
            new_angle = math.atan2(new_vertical, p[ray]) if new_vertical > 0.0 else 0.0
            legs[node, ray, 0] = legs[above, ray, 0] + scale * (angle[ray] - new_angle)
            legs[node, ray, 1] = legs[above, ray, 1] + scale * (vertical[ray] - new_vertical)
            angle[ray], vertical[ray] = new_angle, new_vertical
    return legs


@njit(cache=True, inline="always")
def _column(distance_km: float) -> float:
    root = math.sqrt(distance_km)
    return _COLUMN_SCALE * root / (root + _KNEE)


@register_jitable(error_model="numpy")
def _join(times: Floats, x0: float, t0: float, p0: float, x1: float, t1: float, p1: float) -> None:
    """Offer the arrivals between two neighbouring rays: a cubic with both of their slopes."""
    if not x0 < x1 or x0 >= _FARTHEST_KM:
        return  # a receding branch never comes first
    span = x1 - x0
    chord = (t1 - t0) / span
    for column in range(math.ceil(_column(max(x0, 0.0))), min(int(_column(x1)) + 1, DISTANCES)):
        dx = DISTANCE_KM[column] - x0
        w = dx / span
        time = t0 + dx * (chord + (1.0 - w) * ((p0 - chord) * (1.0 - w) - (p1 - chord) * w))
        times[column] = min(times[column], time)


@register_jitable
def _glide(times: Floats, x: float, t: float, p: float) -> None:
    """Offer a wave that runs on along the fast level which its ray has grazed, and so fills a shadow."""
    for column in range(math.ceil(_column(max(x, 0.0))), DISTANCES):
        times[column] = min(times[column], t + p * (DISTANCE_KM[column] - x))


@register_jitable(error_model="numpy")
def _first_arrivals(rays: Rays, upper: int, lower: int) -> Floats:
    """The earliest time at every tabulated distance between two nodes."""
    eta, p, legs = rays.eta, rays.p, rays.legs
    times = np.full(DISTANCES, np.inf)
    flattest = 0
    for node in range(upper, lower + 1):
        flattest = max(flattest, rays.level_ray[node])

    x0 = t0 = 0.0
    for ray in range(p.size - 1, flattest - 1, -1):  # straight from one depth to the other
        x, t = legs[lower, ray, 0] - legs[upper, ray, 0], legs[lower, ray, 1] - legs[upper, ray, 1]
        if ray < p.size - 1:
            _join(times, x0, t0, p[ray + 1], x, t, p[ray])
        x0, t0 = x, t
    _glide(times, x0, t0, p[flattest])

    turn = lower
    for ray in range(flattest, p.size):  # diving below both; on a sphere these include the head waves
        previous = turn
        while turn < eta.size and eta[turn] > p[ray]:
            turn += 1
        unbroken = ray > flattest and turn <= previous + 1
        if ray > flattest and (not unbroken or turn == eta.size):
            _glide(times, x0, t0, p[ray - 1])
        if turn == eta.size:
            break
        x = 2.0 * legs[turn, ray, 0] - legs[lower, ray, 0] - legs[upper, ray, 0]
        t = 2.0 * legs[turn, ray, 1] - legs[lower, ray, 1] - legs[upper, ray, 1]
        if unbroken:
            _join(times, x0, t0, p[ray - 1], x, t, p[ray])
        x0, t0 = x, t

    for lid in range(upper - 1, -1, -1):  # along the underside of a faster layer above both
        ray = rays.level_ray[lid]
        if ray > flattest:
            flattest = ray
            x = legs[lower, ray, 0] + legs[upper, ray, 0] - 2.0 * legs[lid, ray, 0]
            t = legs[lower, ray, 1] + legs[upper, ray, 1] - 2.0 * legs[lid, ray, 1]
            _glide(times, x, t, p[ray])
    return times


@njit(cache=True, inline="always")
def _make_curve(rays: Rays, upper: int, lower: int) -> None:
    times, row = _first_arrivals(rays, upper, lower), rays.used[0]
    rise = rays.depth_km[lower] - rays.depth_km[upper]
    for column in range(DISTANCES):
        rays.curves[row, column] = times[column] / math.sqrt(DISTANCE_KM[column] ** 2 + rise * rise)
    if rise == 0.0:
        rays.curves[row, 0] = rays.curves[row, 1]
    rays.used[0] = rays.slots[upper, lower] = rays.slots[lower, upper] = row + 1


@njit(cache=True, inline="always")
def _between(nodes: Floats, depth_km: float) -> tuple[int, int, float]:
    """The nodes above and below a depth, and the weight of the lower; on a node, that node twice."""
    low, span = 0, nodes.size - 1
    while span > 1:
        half = span // 2
        low += half if nodes[low + half] <= depth_km else 0
        span -= half
    weight = min(max((depth_km - nodes[low]) / max(nodes[low + 1] - nodes[low], 1e-9), 0.0), 1.0)
    return low, low + 1 if weight > 0.0 else low, weight


@register_jitable(error_model="numpy")
def _make_missing(rays: Rays, s0: int, s1: int, r0: int, r1: int) -> None:
    if rays.used[0] + 4 > _KEPT_CURVES:  # forgetting is safe: a curve always comes out the same
        rays.slots[:] = 0
        rays.used[0] = 0
    for one in range(s0, s1 + 1):
        for other in range(r0, r1 + 1):
            if rays.slots[one, other] == 0:
                _make_curve(rays, min(one, other), max(one, other))


@njit(cache=True, error_model="numpy", fastmath={"contract"})
def _look_up(fields: Any, source_km: Floats, distance_km: Floats, receiver_km: Floats) -> Floats:
    rays = Rays(*fields)
    nodes, slots, curves = rays.depth_km, rays.slots, rays.curves
    columns = np.empty(distance_km.size)
    for i in range(columns.size):  # a loop of its own, so that it vectorises
        column = _column(abs(distance_km[i]))
        columns[i] = column if column < DISTANCES - 1.001 else DISTANCES - 1.001

    times = np.empty(distance_km.size)
    source = np.nan
    s0, s1, ws = 0, 0, 0.0
    together = times.size if source_km.size == receiver_km.size == 1 else 1
    for first in range(0, times.size, max(together, 1)):
        if source_km[min(first, source_km.size - 1)] != source:
            source = source_km[min(first, source_km.size - 1)]
            s0, s1, ws = _between(nodes, source)
        receiver = receiver_km[min(first, receiver_km.size - 1)]
        r0, r1, wr = _between(nodes, receiver)
        if min(slots[s0, r0], slots[s1, r0], slots[s0, r1], slots[s1, r1]) == 0:
            _make_missing(rays, s0, s1, r0, r1)
        for i in range(np.uint64(first), np.uint64(first + together)):
            j = np.uint64(columns[i])
            w = columns[i] - j
            slowness = _blend(curves, slots[s0, r0], slots[s1, r0], ws, j, w)
            if r1 != r0:
                slowness += wr * (_blend(curves, slots[s0, r1], slots[s1, r1], ws, j, w) - slowness)
            times[i] = slowness * math.sqrt(distance_km[i] ** 2 + (source - receiver) ** 2)
    return times


@njit(cache=True, inline="always")
def _blend(
    curves: Floats, slot: int, next_slot: int, weight: float, column: np.uint64, share: float
) -> float:
    """Between two curves and two columns. Unsigned indices spare numba its test for negative ones."""
    a, b, right = np.uint64(slot - 1), np.uint64(next_slot - 1), column + np.uint64(1)
    upper = curves[a, column] + share * (curves[a, right] - curves[a, column])
    return upper + weight * (curves[b, column] + share * (curves[b, right] - curves[b, column]) - upper)


def first_arrival_s(
    rays: Rays, source_km: ArrayLike, distance_km: ArrayLike, receiver_km: ArrayLike
) -> Floats:
    """Travel times, interpolated between curves that are made when first needed. The arguments broadcast."""
    shape, (source, distance, receiver) = flattened(source_km, distance_km, receiver_km)
    if distance.size == 1 and shape:
        distance = distance.repeat(math.prod(shape))
    times_s = _look_up(tuple(rays), source, distance, receiver)  # numba takes a plain tuple much faster
    return times_s if len(shape) == 1 else times_s.reshape(shape)[()]
