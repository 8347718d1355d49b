"""The size of P at one scale of a discrete wavelet transform, after Simons, Dando & Allen (2006)."""

from functools import lru_cache
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from eewsim.arrays import Floats
from eewsim.processing.measures import Measure
from eewsim.processing.window import Window

BASE_RATE_HZ = 20.0
"""Scales count from this sample rate, whatever the record's own."""


class WaveletPeak(Measure):
    """The largest CDF(2,4) wavelet coefficient of vertical velocity at one scale, in cm/s.

    Every 0.1 s, the samples since the pick are transformed, with zeros on either side.
    """

    kind: Literal["wavelet"] = "wavelet"
    window_s: Annotated[float, Field(ge=0.1, le=30)] = 4.0
    scale: Annotated[int, Field(ge=1, le=8)] = 5
    """The wavelet scale j, which holds periods of 2^j to 2^(j+1) samples at 20 samples a second. Scale 5 holds periods
    of 1.6 to 3.2 s."""

    def series(self, window: Window) -> Floats:
        last = self.ends(window) - window.onset - 1
        velocity = window.trace("velocity", 0, self.highpass_hz)[window.onset :][: last[-1] + 1]
        wavelets = _wavelets(self.scale, window.rate_hz, self.window_s)[:, : velocity.size]
        return np.abs(np.cumsum(wavelets * velocity, axis=1)[:, last]).max(axis=0)


@lru_cache(maxsize=64)
def _wavelets(scale: int, rate_hz: float, window_s: float) -> Floats:
    """A row for each of the scale's analysis wavelets that is centred from the pick to a step past the window."""
    import pywt

    # What the reverse pair builds from one coefficient is what CDF(2,4), or bior2.4, analyses with.
    taps = np.trim_zeros(pywt.upcoef("d", [1.0], "rbio2.4", level=scale))
    tap_s = (np.arange(taps.size) - (taps.size - 1) / 2) / BASE_RATE_HZ
    step_s = 2**scale / BASE_RATE_HZ
    centres_s = np.arange(0.0, window_s + step_s, step_s)
    time_s = np.arange(round(window_s * rate_hz) + 2) / rate_hz
    return np.interp(time_s - centres_s[:, None], tap_s, taps, 0.0, 0.0) * BASE_RATE_HZ / rate_hz
