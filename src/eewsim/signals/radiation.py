"""Far-field P and S pulses of every patch, as they reach one station.

A pulse of displacement is a quadratic spline on four knots. Its third derivative, the jerk, is four
impulses, so a pulse of any length costs the same.
"""

import math

import numpy as np
from numba import njit

from eewsim.arrays import Floats
from eewsim.signals.equaliser import RATE_HZ
from eewsim.signals.path import log_spreading

UP, NORTH, EAST, SCATTERED_UP, SCATTERED_FLAT = range(5)
"""The columns of the jerk: direct waves, and what feeds the vertical and each horizontal coda."""

P_RMS, S_RMS = math.sqrt(4 / 15), math.sqrt(2 / 5)  # of a double couple, over all directions
BLUR = 0.1  # share of the direct waves' energy that has no radiation pattern
DIRECTIVITY = 0.3  # of S: the share by which a pulse is shorter straight ahead of a patch
STEEPENING = 0.5  # sine of the angle from the vertical at the surface, over that of the straight ray
SMOOTH_KNOTS = (0.12, 0.35)  # in durations
ABRUPT_RISE = 0.25
ABRUPT_HZ = 3.0  # where abrupt patches matter
SATURATION = 0.6  # a patch is never nearer than this many of its radii
NEAREST_KM = 2.0
P_SCATTERED = (0.8, 0.45)  # amplitude on the vertical and on each horizontal
S_SCATTERED = (0.45, 0.63)


@njit(cache=True)
def radiate(
    patches: np.ndarray,
    medium: np.void,
    station_km: Floats,
    p_delay_s: float,
    s_delay_s: float,
    p_travel_s: float,
    jerk: Floats,
) -> float:
    """Add every pulse to `jerk` (samples by five columns, in cm/s² a sample), whose last two rows are spare.

    The delays are those of the hypocentre's P and S after the first sample. Returns the distance of the
    nearest patch, in km. Anelastic loss over that distance is left to the caller; the rest is applied here.
    """
    distance_km = np.empty(len(patches))
    for i in range(len(patches)):
        offset = _minus(station_km, patches[i].position_km)
        distance_km[i] = max(math.sqrt(_dot(offset, offset)), 1e-3)
    nearest_km, hypocentre_km = distance_km.min(), distance_km[0]
    # Each patch's waves travel at the mean speed of the hypocentre's.
    p_slowness = p_travel_s / hypocentre_km
    s_slowness = (p_travel_s + s_delay_s - p_delay_s) / hypocentre_km
    log_crossover, log_p_crossover = math.log(medium.crossover_km), math.log(medium.p_crossover_km)
    end_s = (len(jerk) - 2) / RATE_HZ

    for i in range(len(patches)):
        patch = patches[i]
        farther_km = distance_km[i] - hypocentre_km
        p_s = p_delay_s + max(patch.start_s + farther_km * p_slowness, 0.25 * patch.start_s)
        if p_s >= end_s:
            continue
        s_s = s_delay_s + max(patch.start_s + farther_km * s_slowness, 0.1 * patch.start_s)
        offset = _minus(station_km, patch.position_km)
        ray = (offset[0] / distance_km[i], offset[1] / distance_km[i], offset[2] / distance_km[i])
        p_motion, s_motion = _polarise(ray, patch.normal, patch.slip)
        ahead = DIRECTIVITY * _dot(ray, patch.heading)

        log_km = 0.5 * math.log(distance_km[i] ** 2 + (SATURATION * patch.radius_km) ** 2 + NEAREST_KM**2)
        hz = ABRUPT_HZ if patch.abrupt else 1 / patch.duration_s
        loss = medium.loss_per_km * hz**medium.loss_exponent * (distance_km[i] - nearest_km)

        spreading = log_spreading(log_km, 1.0, log_p_crossover, medium.p_spreading)
        area = patch.moment_n_m * medium.p_cm_km * math.exp(spreading - loss)
        duration_s = patch.duration_s * (1 - ahead / math.sqrt(3.0))
        shares = (p_motion[0], p_motion[1], p_motion[2], P_RMS * P_SCATTERED[0], P_RMS * P_SCATTERED[1])
        _add_pulse(jerk, p_s, duration_s, patch.abrupt, area, shares)
        if s_s < end_s:
            spreading = log_spreading(log_km, medium.near_spreading, log_crossover, medium.far_spreading)
            area = patch.moment_n_m * medium.s_cm_km * math.exp(spreading - loss)
            shares = (s_motion[0], s_motion[1], s_motion[2], S_RMS * S_SCATTERED[0], S_RMS * S_SCATTERED[1])
            _add_pulse(jerk, max(s_s, p_s), patch.duration_s * (1 - ahead), patch.abrupt, area, shares)
    return nearest_km


Vector = tuple[float, float, float]


@njit(cache=True, inline="always")
def _minus(a: Floats, b: Floats) -> Vector:
    return a[0] - b[0], a[1] - b[1], a[2] - b[2]


@njit(cache=True, inline="always")
def _dot(a: Vector, b: Vector | Floats) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@njit(cache=True, inline="always")
def _blurred(pattern: float, rms: float) -> float:
    return math.copysign(math.sqrt((1 - BLUR) * pattern * pattern + BLUR * rms * rms), pattern)


@njit(cache=True, inline="always")
def _polarise(ray: Vector, normal: Floats, slip: Floats) -> tuple[Vector, Vector]:
    """Motion (up, north, east) of a double couple's P and S (Aki & Richards 2002, equation 4.29)."""
    flat = math.sqrt(ray[0] ** 2 + ray[1] ** 2)
    east, north = (ray[0] / flat, ray[1] / flat) if flat > 0 else (0.0, 1.0)
    across = (north, -east, 0.0)
    in_plane = (-ray[2] * east, -ray[2] * north, flat)
    on_normal, on_slip = _dot(ray, normal), _dot(ray, slip)
    p = _blurred(2 * on_normal * on_slip, P_RMS)
    sh = _blurred(on_normal * _dot(across, slip) + on_slip * _dot(across, normal), S_RMS / math.sqrt(2.0))
    sv = _blurred(on_normal * _dot(in_plane, slip) + on_slip * _dot(in_plane, normal), S_RMS / math.sqrt(2.0))
    sine = STEEPENING * flat
    cosine = math.sqrt(1 - sine * sine)
    return (
        (p * cosine, p * sine * north, p * sine * east),
        (-sv * sine, sv * cosine * north - sh * east, sv * cosine * east + sh * north),
    )


@njit(cache=True)
def _add_pulse(
    jerk: Floats, start_s: float, duration_s: float, abrupt: bool, area_cm_s: float, shares: tuple[float, ...]
) -> None:
    length = max(duration_s * RATE_HZ, 2.5)
    if abrupt:
        knots = (0.0, 0.5, max(ABRUPT_RISE * length, 1.25), length)
    else:
        knots = (0.0, SMOOTH_KNOTS[0] * length, SMOOTH_KNOTS[1] * length, length)
    for i in range(4):
        at = start_s * RATE_HZ + knots[i]
        first = math.ceil(at)
        if first >= len(jerk) - 2:
            return
        gaps = 1.0
        for j in range(4):
            gaps *= knots[j] - knots[i] if j != i else 1.0
        size = 3 * area_cm_s * RATE_HZ**3 / gaps
        # Third differences of the sampled parabola: the ground is at rest again when the pulse is over.
        late = first - at
        weights = (size * late * late, size * (1 + 2 * late * (1 - late)), size * (1 - late) ** 2)
        for k in range(3):
            for column in range(5):
                jerk[np.uint64(first + k), column] += weights[k] * shares[column]
