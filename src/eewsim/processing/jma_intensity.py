"""JMA's instrumental intensity, made causal."""

from functools import lru_cache
from typing import Literal

import numpy as np
from numba import njit
from numpy.typing import ArrayLike

from eewsim.arrays import Floats, Ints
from eewsim.processing.strongmotion import ShakingMeasure
from eewsim.processing.window import Window

HELD_S = 0.3
RESPONSE_S = 6.0
"""The filter's impulse response has died away by then."""
BLOCK = 2048
"""Samples filtered at a time, to stay in the processor's cache."""
TAPS = 8
"""Taps summed at a time, in the processor's registers."""


def jma_filter_gain(frequency_hz: ArrayLike) -> Floats:
    """The weighting of acceleration in JMA's (1996) definition.

    >>> jma_filter_gain([0.5, 5.0]).round(3).tolist()
    [1.123, 0.41]
    """
    f = np.maximum(frequency_hz, 1e-12)
    high_cut = np.polyval([0.000155, 0.00134, 0.009664, 0.0557, 0.241, 0.694, 1.0], (f / 10) ** 2)
    return np.sqrt(-np.expm1(-((f / 0.5) ** 3)) / (f * high_cut))


def jma_intensity(acceleration_cm_s2: ArrayLike) -> Floats:
    """Intensity from the filtered acceleration that was held for 0.3 s (JMA 1996), not rounded.

    >>> round(float(jma_intensity(60.3)), 2)
    4.5
    """
    return 2 * np.log10(np.maximum(acceleration_cm_s2, 1e-30)) + 0.94


class JmaAcceleration(ShakingMeasure):
    """The acceleration from which JMA intensity is computed, in cm/s².

    It is the level that the filtered acceleration vector has exceeded for a total of 0.3 s since the trigger. JMA's
    own filter has zero phase, so it cannot run in real time. The filter here has the same gain, with the least
    possible delay.
    """

    kind: Literal["jma-acceleration"] = "jma-acceleration"

    def series(self, window: Window) -> Floats:
        rate_hz = window.rate_hz
        squared = _filtered_power(np.array(self.traces(window), np.float32), _impulse_response(rate_hz))
        return np.sqrt(_held(squared, window.onset, self.ends(window), max(1, round(HELD_S * rate_hz))))


@lru_cache(maxsize=64)
def _impulse_response(rate_hz: float) -> Floats:
    """The minimum-phase filter, found by folding the cepstrum of the gain."""
    fine = 2 * round(50 * rate_hz)
    frequency_hz = np.fft.rfftfreq(fine, 1 / rate_hz)
    # The gain is zero at zero frequency, where its logarithm is needed.
    cepstrum = np.fft.irfft(np.log(jma_filter_gain(np.maximum(frequency_hz, frequency_hz[1] / 6))))
    cepstrum[1 : fine // 2] *= 2
    cepstrum[fine // 2 + 1 :] = 0
    impulse = np.fft.irfft(np.exp(np.fft.rfft(cepstrum)))[: round(RESPONSE_S * rate_hz)]
    return impulse.astype(np.float32)


@njit(cache=True)
def _filtered_power(traces: Floats, impulse: Floats) -> Floats:
    """The squared length of the filtered vector. A transform would let later samples in through its rounding."""
    size, taps = traces.shape[1], np.zeros(-(-impulse.size // TAPS) * TAPS, np.float32)
    power, padded, block = (
        np.zeros(size, np.float32),
        np.zeros(taps.size + size, np.float32),
        np.empty(BLOCK, np.float32),
    )
    for lag in range(impulse.size):
        taps[lag] = impulse[lag]
    for trace in traces:
        for i in range(size):
            padded[taps.size + i] = trace[i]
        for start in range(0, size, BLOCK):
            count = min(BLOCK, size - start)
            block[:] = 0.0
            for lag in range(0, taps.size, TAPS):
                earlier, some = padded[taps.size + start - lag - TAPS + 1 :], taps[lag : lag + TAPS]
                for i in range(count):
                    total = block[i]
                    for k in range(TAPS):
                        total += some[k] * earlier[i + TAPS - 1 - k]
                    block[i] = total
            for i in range(count):
                power[start + i] += block[i] * block[i]
    return power


@njit(cache=True)
def _held(values: Floats, onset: int, ends: Ints, samples: int) -> Floats:
    """The least of the largest `samples` values, from `onset` up to each of `ends`."""
    out, largest = np.empty(ends.size), np.zeros(samples)
    start, least = onset, 0
    for tick in range(ends.size):
        for value in values[start : ends[tick]]:
            if value > largest[least]:
                largest[least] = value
                least = int(largest.argmin())
        out[tick], start = largest[least], ends[tick]
    return out
