"""Ground acceleration at stations: source, scattering, path and site, in one causal pass over time.

Numba's cached copy of the kernel holds the code that it calls in other files. After changing any of that,
delete `__pycache__`.
"""

import math
from typing import Any

import numpy as np
from numba import njit
from numba.extending import register_jitable

from eewsim.arrays import Floats, record_dtype
from eewsim.processing.filters import Section
from eewsim.processing.simd import WIDTH
from eewsim.randomness import subkey
from eewsim.signals.equaliser import FREQUENCIES_HZ, RATE_HZ, SECTIONS, design, equalise
from eewsim.signals.radiation import DIRECT_ROWS, SCATTERED_ROWS, radiate
from eewsim.signals.scaling import add_shelved, fit_shelf
from eewsim.signals.scattering import add_echoes, diffuse

TRACE = record_dtype(
    [
        ("key", "u8"),  # of its path's draws
        ("position_km", "f8", 3),  # east and north of the epicentre, and down
        ("p_s", "f8"),  # travel times
        ("s_s", "f8"),
        ("peaked_s", "f8"),  # after the origin; the peaks of S have passed by then
        ("pga_cm_s2", "f8"),  # to which S is scaled; 0 leaves it as it is
        ("pgv_cm_s", "f8"),
        ("coda_strength", "f8", 2),  # this and the next two: vertical, horizontal
        ("coda_s", "f8", 2),
        ("coda_corner_hz", "f8", 2),
        ("first", "i8"),  # sample numbers, counted from time zero
        ("count", "i8"),
        ("offset", "i8"),  # of its first sample in the output
    ]
)
SURFACE = 2
"""Among a site's filters, that of the horizontals at the surface."""


@njit(cache=True, error_model="numpy")
def seismograms(
    patches: np.ndarray,
    media: np.ndarray,
    origin_s: float,
    sites: np.ndarray,
    traces: np.ndarray,
    components: int,
    to_velocity: Section,
    out: Floats,
) -> None:
    """Write each trace's components, one after another, into `out`, which starts as zeros. Each has its site."""
    medium = media[0]
    for index in range(len(traces)):
        trace, site = traces[index], sites[index]
        onset = math.floor((origin_s + trace.p_s) * RATE_HZ)
        count = trace.first + trace.count - onset
        if count <= 0:
            continue
        p_delay_s = max(origin_s + trace.p_s - onset / RATE_HZ, 0.0)
        s_onset = max(int((p_delay_s + trace.s_s - trace.p_s) * RATE_HZ), 0)
        # The gains of S come from the whole of it, however little is asked for.
        scaled = trace.pgv_cm_s > 0 and count > s_onset
        peaked = int((trace.peaked_s - trace.p_s) * RATE_HZ) if scaled else 0
        jerk = np.zeros((2 if components == 1 else 5, count + 2))
        s_jerk = np.zeros((5 if scaled else len(jerk), max(count, peaked) + 2))
        distance_km = radiate(
            patches, medium, trace.position_km, trace.p_s, trace.s_s, p_delay_s, jerk, s_jerk
        )

        below, above, keep = 1.0, 1.0, 0.0
        if scaled:
            s_waves = _propagate(s_jerk, s_onset, peaked, 1, 3, SURFACE, trace, site, medium, distance_km)
            below, above, keep = fit_shelf(s_waves, to_velocity, trace.pga_cm_s2, trace.pgv_cm_s)
        add_shelved(s_jerk, s_onset, below, above, keep, jerk)
        samples = _propagate(jerk, 0, count, 0, components, 1, trace, site, medium, distance_km)

        skipped = max(trace.first - onset, 0)
        for component in range(components):
            start = trace.offset + (component + 1) * trace.count - count
            for n in range(skipped, count):
                out[np.uint64(start + n)] = samples[np.uint64(n), component]


@register_jitable(error_model="numpy")
def _propagate(
    jerk: Floats,
    start: int,
    end: int,
    first: int,
    last: int,
    horizontal_filter: int,
    trace: Any,
    site: Any,
    medium: Any,
    distance_km: float,
) -> Floats:
    """Acceleration from samples `start` to `end` of the jerk, with a column for each component.

    Only the components in `first:last` are made.
    """
    count, factors = end - start, np.zeros(WIDTH)
    own_sections, sections = np.empty((SECTIONS, 4)), np.zeros((SECTIONS, 4, WIDTH))
    diffused, codas = np.zeros(2 * count, np.float32), np.zeros((3, count), np.float32)
    log_gain, factor = np.empty(len(FREQUENCIES_HZ)), 0.0
    for component in range(first, last):
        kind = min(component, 1)  # east shares its scattered waves and its filter with north
        strength, corner_hz = trace.coda_strength[kind], trace.coda_corner_hz[kind]
        which = horizontal_filter * kind
        if component < 2:
            diffuse(jerk[SCATTERED_ROWS[kind], start:], subkey(trace.key, kind), corner_hz, diffused[count:])
            loss = medium.loss_per_km * distance_km * (1.0 if kind else medium.vertical_loss)
            for i in range(len(log_gain)):
                # Scattering moves energy from the direct wave to the coda, and adds none.
                gained = 0.5 * math.log(1 + strength**2 / (1 + (corner_hz / FREQUENCIES_HZ[i]) ** 2))
                log_gain[i] = (
                    site.log_gain[which, i] - loss * FREQUENCIES_HZ[i] ** medium.loss_exponent - gained
                )
            factor = design(log_gain, site.resonance_hz[which], site.resonance_gain[which], own_sections)
        factors[component] = factor
        for k in range(SECTIONS):
            for i in range(4):
                sections[k, i, component] = own_sections[k, i]

        add_echoes(diffused, subkey(trace.key, 2 + component), strength, trace.coda_s[kind], codas[component])

    samples, up, north, east = np.empty((count, WIDTH)), 0.0, 0.0, 0.0
    up_jerk, north_jerk = jerk[DIRECT_ROWS[0], start:], jerk[DIRECT_ROWS[min(1, last - 1)], start:]
    east_jerk = jerk[DIRECT_ROWS[last - 1], start:]
    for n in range(count):
        up, north, east = up + up_jerk[n], north + north_jerk[n], east + east_jerk[n]
        samples[n, 0], samples[n, 1] = up + codas[0, n], north + codas[1, n]
        samples[n, 2], samples[n, 3] = east + codas[2, n], 0.0
    equalise(samples, sections, factors)
    return samples
