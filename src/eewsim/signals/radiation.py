"""Far-field P and S pulses of every patch, as they reach one station.

A pulse of displacement is a quadratic spline on four knots. Its third derivative, the jerk, is four
impulses, so a pulse of any length costs the same.
"""

import math
from typing import Any

import numpy as np
from numba import njit
from numba.extending import register_jitable

from eewsim.arrays import Floats
from eewsim.signals.equaliser import RATE_HZ

Vector = tuple[float, float, float]

# Rows of the jerk. The vertical alone needs only the first two.
DIRECT_ROWS = (0, 2, 3)  # up, north, east
SCATTERED_ROWS = (1, 4)  # what feeds the coda on the vertical, and on each horizontal

P_RMS, S_RMS = math.sqrt(4 / 15), math.sqrt(2 / 5)  # of a double couple, over all directions
BLUR = 0.05  # share of the direct waves' energy that has no radiation pattern; the coda has none at all
S_SCATTERED = (0.45 * S_RMS, 0.63 * S_RMS)  # on the vertical, and on each horizontal
STEEPENING = 0.3  # sine of the angle from the vertical at the surface, over that of the straight ray

SMOOTH_KNOTS = (0.12, 0.35)  # in durations
ABRUPT_RISE = 0.2
ABRUPT_HZ = 3.0  # where abrupt patches matter
DIRECTIVITY = 0.3  # of S: the share by which a pulse is shorter straight ahead of a patch
NEAREST_RADII = 0.6  # a patch is no point, so its waves do not grow without limit beside it
NEAREST_KM = 2.0


@njit(cache=True, error_model="numpy")
def radiate(
    patches: np.ndarray,
    medium: Any,
    station_km: Floats,
    p_travel_s: float,
    s_travel_s: float,
    p_delay_s: float,
    p_jerk: Floats,
    s_jerk: Floats,
) -> float:
    """Add every pulse to the jerk of P or of S: two or five rows, in cm/s² a sample, with two samples to spare.

    Travel times are the hypocentre's, and its P comes `p_delay_s` after the first sample. Returns the
    distance of the nearest patch, in km. Anelastic loss over that distance is left to the caller.
    """
    distance_km, nearest_km = np.empty(len(patches)), math.inf
    for i in range(len(patches)):
        offset = _minus(station_km, patches[i].position_km)
        distance_km[i] = max(math.sqrt(_dot(offset, offset)), 1e-3)
        nearest_km = min(nearest_km, distance_km[i])
    p_slowness = min(max(p_travel_s / distance_km[0], 0.1), 0.2)
    s_slowness = min(max(s_travel_s / distance_km[0], 0.18), 0.33)
    s_delay_s = p_delay_s + s_travel_s - p_travel_s
    log_crossover, log_p_crossover = math.log(medium.crossover_km), math.log(medium.p_crossover_km)
    abrupt_loss = ABRUPT_HZ**medium.loss_exponent
    end_s = (s_jerk.shape[1] - 2) / RATE_HZ  # never before that of P
    p_scattered = (medium.p_scattered_up * P_RMS, medium.p_scattered_aside * P_RMS)

    for i in range(len(patches)):
        # A patch's waves travel at the mean speed of the hypocentre's, and never overtake them.
        patch, farther_km = patches[i], distance_km[i] - distance_km[0]
        p_s = p_delay_s + max(patch.start_s + farther_km * p_slowness, 0.1 * patch.start_s)
        if p_s >= end_s:
            continue
        s_s = max(s_delay_s + max(patch.start_s + farther_km * s_slowness, 0.1 * patch.start_s), p_s)
        offset, per_km = _minus(station_km, patch.position_km), 1 / distance_km[i]
        ray = (offset[0] * per_km, offset[1] * per_km, offset[2] * per_km)
        p_motion, s_motion = _polarise(ray, patch.normal, patch.slip)
        ahead = DIRECTIVITY * _dot(ray, patch.heading)

        log_km = 0.5 * math.log(distance_km[i] ** 2 + (NEAREST_RADII * patch.radius_km) ** 2 + NEAREST_KM**2)
        # Loss beyond the nearest patch's is taken at the frequency that this patch supplies.
        loss = abrupt_loss if patch.abrupt else patch.duration_s**-medium.loss_exponent
        loss *= medium.loss_per_km * (distance_km[i] - nearest_km)

        spreading = _log_spreading(log_km, 1.0, log_p_crossover, medium.p_spreading)
        area = patch.moment_n_m * medium.p_cm_km * math.exp(spreading - loss)
        duration_s = patch.duration_s * (1 - ahead * 3**-0.5) * (1 / medium.p_corner if patch.abrupt else 1.0)
        _add_pulse(p_jerk, p_s, duration_s, patch.abrupt, area, p_motion, p_scattered)
        if s_s < end_s:
            spreading = _log_spreading(log_km, medium.near_spreading, log_crossover, medium.far_spreading)
            area = patch.moment_n_m * medium.s_cm_km * math.exp(spreading - loss)
            _add_pulse(s_jerk, s_s, patch.duration_s * (1 - ahead), patch.abrupt, area, s_motion, S_SCATTERED)
    return nearest_km


@register_jitable
def _log_spreading(log_km: float, near: float, log_crossover_km: float, far: float) -> float:
    """ln(amplitude), relative to 1 km: one power of distance up to a crossover, and another beyond."""
    return -near * min(log_km, log_crossover_km) - far * max(log_km - log_crossover_km, 0.0)


@register_jitable(error_model="numpy")
def _minus(a: Floats, b: Floats) -> Vector:
    return a[0] - b[0], a[1] - b[1], a[2] - b[2]


@register_jitable(error_model="numpy")
def _dot(a: Vector, b: Vector | Floats) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@register_jitable(error_model="numpy")
def _blurred(pattern: float, rms: float) -> float:
    return math.copysign(math.sqrt((1 - BLUR) * pattern * pattern + BLUR * rms * rms), pattern)


@register_jitable(error_model="numpy")
def _polarise(ray: Vector, normal: Floats, slip: Floats) -> tuple[Vector, Vector]:
    """Motion (up, north, east) of a double couple's P and S in the far field."""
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


@register_jitable(error_model="numpy")
def _add_pulse(
    jerk: Floats,
    start_s: float,
    duration_s: float,
    abrupt: bool,
    area_cm_s: float,
    direct: Vector,
    scattered: tuple[float, float],
) -> None:
    end = max(duration_s * RATE_HZ, 2.5)  # this and the other knots, in samples
    if abrupt:
        rise, peak = 0.5, max(ABRUPT_RISE * end, 1.25)
    else:
        rise, peak = SMOOTH_KNOTS[0] * end, SMOOTH_KNOTS[1] * end
    for knot, gaps in (
        (0.0, rise * peak * end),
        (rise, -rise * (peak - rise) * (end - rise)),
        (peak, peak * (peak - rise) * (end - peak)),
        (end, -end * (end - rise) * (end - peak)),
    ):
        at = start_s * RATE_HZ + knot
        first = math.ceil(at)
        if first >= jerk.shape[1] - 2:
            return
        # Third differences of the sampled parabola: the ground is at rest again when the pulse is over.
        size, late = 3 * area_cm_s * RATE_HZ**3 / gaps, first - at
        taps = (size * late * late, size * (1 + 2 * late * (1 - late)), size * (1 - late) ** 2)
        for k in range(3):
            n = np.uint64(first + k)
            jerk[0, n] += taps[k] * direct[0]
            jerk[1, n] += taps[k] * scattered[0]
            if len(jerk) > 2:
                jerk[2, n] += taps[k] * direct[1]
                jerk[3, n] += taps[k] * direct[2]
                jerk[4, n] += taps[k] * scattered[1]
