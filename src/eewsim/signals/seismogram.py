"""Ground acceleration at stations: source, scattering, path and site, in one causal pass over time."""

import math

import numpy as np
from numba import njit

from eewsim.arrays import Floats
from eewsim.randomness import normal_at, subkey
from eewsim.signals.equaliser import FREQUENCIES_HZ, RATE_HZ, SECTIONS, design, equalise
from eewsim.signals.radiation import SCATTERED_UP, radiate
from eewsim.signals.scattering import add_echoes, coda_corner_hz, coda_decay_s, coda_strength, diffuse

TRACE = np.dtype(
    [
        ("site", "i8"),
        ("position_km", "f8", 3),  # east and north of the epicentre, and down
        ("p_s", "f8"),  # travel times
        ("s_s", "f8"),
        ("first", "i8"),  # sample numbers, counted from time zero
        ("count", "i8"),
        ("offset", "i8"),  # of its first sample in the output
    ]
)

PATH_SIGMA = 0.1  # focusing, which differs from path to path; log10
STRENGTH_SIGMA = 0.2  # of the coda; log10


@njit(cache=True)
def seismograms(
    patches: np.ndarray,
    media: np.ndarray,
    quake_key: np.uint64,
    origin_s: float,
    sites: np.ndarray,
    traces: np.ndarray,
    components: int,
    out: Floats,
) -> None:
    """Write each trace's components, one after another, into `out`, which starts as zeros."""
    medium = media[0]
    loss_per_km = medium.loss_per_km * FREQUENCIES_HZ**medium.loss_exponent
    log_gain = np.empty(len(FREQUENCIES_HZ))
    sections = np.empty((SECTIONS, 4))
    for trace in traces:
        site = sites[trace.site]
        key = subkey(quake_key, site.key)
        onset = math.floor((origin_s + trace.p_s) * RATE_HZ)
        count = trace.first + trace.count - onset
        if count <= 0:
            continue
        jerk = np.zeros((count + 2, 5))
        p_delay_s = max(origin_s + trace.p_s - onset / RATE_HZ, 0.0)
        s_delay_s = p_delay_s + trace.s_s - trace.p_s
        distance_km = radiate(patches, medium, trace.position_km, p_delay_s, s_delay_s, trace.p_s, jerk)
        focusing = math.log(10.0) * PATH_SIGMA * normal_at(key, 0)
        strength = coda_strength(distance_km) * 10.0 ** (STRENGTH_SIGMA * normal_at(key, -1))
        corner_hz = coda_corner_hz(distance_km)
        diffused = np.empty(count, np.float32)
        samples = np.empty(count)
        factor = 0.0
        for component in range(components):
            if component < 2:  # the two horizontals share these
                diffuse(jerk[:, SCATTERED_UP + component], subkey(key, 1 + component), corner_hz, diffused)
                for i in range(len(log_gain)):
                    # Scattering moves energy from the direct wave to the coda, and adds none.
                    kept = -0.5 * math.log(1 + strength**2 / (1 + (corner_hz / FREQUENCIES_HZ[i]) ** 2))
                    log_gain[i] = site.log_gain[component, i] - loss_per_km[i] * distance_km + kept + focusing
                factor = design(
                    log_gain, site.resonance_hz[component], site.resonance_gain[component], sections
                )
            coda = np.zeros(count, np.float32)
            add_echoes(diffused, subkey(key, 3 + component), strength, coda_decay_s(distance_km), coda)
            direct = 0.0
            for n in range(count):
                direct += jerk[n, component]
                samples[n] = direct + coda[n]
            equalise(samples, sections, factor)
            wanted = samples[max(trace.first - onset, 0) :]
            end = trace.offset + (component + 1) * trace.count
            row = out[end - len(wanted) : end]
            for n in range(len(wanted)):
                row[n] = wanted[n]
