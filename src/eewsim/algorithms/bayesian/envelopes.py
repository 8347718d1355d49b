"""The likelihood of a station's peaks, after Cua (2005) and Cua & Heaton (2007): southern California, M 2.5-7.6."""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field

from eewsim.algorithms.messages import Reading
from eewsim.arrays import Floats
from eewsim.scenario.base import NonNegative, Positive, Seconds, Strict


class Envelope(Strict):
    """log Y = a M + b r + d log r + e, with r = sqrt(R² + 9) + c1 (atan(M - 5) + 1.4) exp(c2 (M - 5))."""

    measure: str
    phase: Literal["p", "s"]
    a: float
    b: float
    c1: NonNegative
    c2: float
    d: float
    e: float
    sigma: Positive

    def log_peak(self, magnitude: ArrayLike, epicentral_km: ArrayLike) -> Floats:
        excess = np.subtract(magnitude, 5.0)
        r = np.hypot(epicentral_km, 3.0) + self.c1 * (np.arctan(excess) + 1.4) * np.exp(self.c2 * excess)
        return self.a * (excess + 5.0) + self.b * r + self.d * np.log10(r) + self.e


class Ratio(Strict):
    """ZAD = 0.36 log(acceleration) - 0.93 log(displacement) of vertical P is intercept + slope · M at any distance."""

    acceleration: str = "pa_cm_s2"
    displacement: str = "pd_cm"
    intercept: float = 5.496
    slope: float = -0.615
    sigma: Positive = 0.276


class Heard(NamedTuple):
    """A station's reading, and how the centre divides it into phases."""

    reading: Reading
    s_minus_p_s: float
    heard_s: float


class Likelihood(Strict):
    """Stations and envelopes are taken as independent, as in the source."""

    envelopes: dict[str, Envelope] = Field(default_factory=dict)
    ratio: Ratio | None = Ratio()
    min_s: Seconds = 1.0
    """P data needed after the pick."""
    after_s_wave_s: Seconds = 2.0
    """S envelopes count from this long after the centre expects S."""

    @cached_property
    def needs(self) -> set[str]:
        ratio = (self.ratio.acceleration, self.ratio.displacement) if self.ratio else ()
        return {*ratio, *(envelope.measure for envelope in self.envelopes.values())}

    def cost(self, stations: Sequence[Heard], epicentral_km: Floats, magnitudes: Floats) -> Floats | None:
        """Minus the log likelihood, or None without data.

        `epicentral_km` has a row for each station and a column for each trial; the result has an axis more,
        for the magnitudes.
        """
        terms = [
            (
                self._logs(stations, e.measure, e.phase),
                e.log_peak(magnitudes, epicentral_km[..., None]),
                e.sigma,
            )
            for e in self.envelopes.values()
        ]
        if ratio := self.ratio:
            zad = 0.36 * self._logs(stations, ratio.acceleration) - 0.93 * self._logs(
                stations, ratio.displacement
            )
            terms.append((zad, ratio.intercept + ratio.slope * magnitudes, ratio.sigma))
        total, known = np.zeros((*epicentral_km.shape, magnitudes.size)), False
        for observed, expected, sigma in terms:
            seen = ~np.isnan(observed)
            total[seen] += 0.5 * ((observed[:, None, None] - expected)[seen] / sigma) ** 2
            known |= bool(seen.any())
        return total if known else None

    def _logs(self, stations: Sequence[Heard], measure: str, phase: str = "p") -> Floats:
        logs = np.full(len(stations), math.nan)
        for index, (reading, s_minus_p_s, heard_s) in enumerate(stations):
            if phase == "p":
                ready = reading.p_seconds >= self.min_s - 1e-6
                value = reading.p_value(measure, min(max(s_minus_p_s, self.min_s), 1e6))
            else:
                ready = heard_s >= s_minus_p_s + self.after_s_wave_s and reading.p_seconds == reading.seconds
                value = reading.latest(measure)
            if ready and value > 0:
                logs[index] = math.log10(value)
        return logs
