"""The spectrum and rise time of the first moments of vertical acceleration, after Grecksch & Kümpel (1997)."""

from functools import lru_cache
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from eewsim.arrays import Floats, Ints
from eewsim.processing.measures import Measure
from eewsim.processing.window import TICK_S, Window

FREQUENCIES_HZ = np.arange(0.5, 12.1, 0.5)
"""Up to what a sensor with 25 samples a second still holds."""


class FirstMotion(Measure):
    window_s: Annotated[float, Field(ge=0.1, le=10)] = 1.0

    def acceleration(self, window: Window) -> tuple[Floats, Ints]:
        """The samples from the pick on, and the last of them at each tick."""
        last = self.ends(window) - window.onset - 1
        return window.trace("acceleration", 0, self.highpass_hz)[window.onset :][: last[-1] + 1], last

    def spectra_cm_s(self, window: Window) -> Floats:
        """Fourier amplitudes of the samples so far: a row for each frequency and a column for each tick."""
        samples, last = self.acceleration(window)
        waves = _waves(window.rate_hz, self.window_s)[:, : samples.size]
        return np.abs(np.cumsum(waves * samples, axis=1)[:, last]) / window.rate_hz


class SpectralPeak(FirstMotion):
    """The largest Fourier amplitude from 0.5 to 12 Hz, in cm/s."""

    kind: Literal["spectral-peak"] = "spectral-peak"

    def series(self, window: Window) -> Floats:
        return self.spectra_cm_s(window).max(axis=0)


class MeanFrequency(FirstMotion):
    """The geometric mean of the frequencies from 0.5 to 12 Hz, each weighted by its power, in Hz."""

    kind: Literal["mean-frequency"] = "mean-frequency"

    def series(self, window: Window) -> Floats:
        power = self.spectra_cm_s(window) ** 2
        total = power.sum(axis=0)
        return np.exp(np.log(FREQUENCIES_HZ) @ power / np.where(total > 0, total, np.nan))


class RiseTime(FirstMotion):
    """The time from the pick to the largest acceleration so far, in s. It is never less than 0.05 s."""

    kind: Literal["rise-time"] = "rise-time"

    def series(self, window: Window) -> Floats:
        samples, last = self.acceleration(window)
        peaks = np.maximum.accumulate(np.abs(samples))
        return np.maximum(np.searchsorted(peaks, peaks[last]) / window.rate_hz, TICK_S / 2)


@lru_cache(maxsize=64)
def _waves(rate_hz: float, window_s: float) -> np.ndarray:
    time_s = np.arange(round(window_s * rate_hz) + 2) / rate_hz
    return np.exp(-2j * np.pi * np.outer(FREQUENCIES_HZ, time_s))
