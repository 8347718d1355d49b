"""The likelihood of a station's peaks, after Cua (2005) and Cua & Heaton (2007): southern California, M 2.5-7.6."""

import math
from collections.abc import Sequence
from functools import cached_property, lru_cache
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field

from eewsim.algorithms.readings import Reading
from eewsim.arrays import Floats
from eewsim.scenario.schema.base import NonNegative, Positive, Seconds, Strict

MAGNITUDES = np.arange(1.5, 9.01, 0.1)
Table = tuple[tuple[tuple[float, ...], ...], tuple[float, float, float] | None]
"""The coefficients of the envelopes and of the ratio, in a form that can key a cache."""


class Envelope(Strict):
    """The peak Y expected at magnitude M and distance R (Cua & Heaton 2007).

    log Y = a M + b r + d log r + e, with r = sqrt(R² + 9) + c1 (atan(M - 5) + 1.4) exp(c2 (M - 5)).
    """

    measure: str
    """The name of the measure that holds Y."""
    phase: Literal["p", "s"]
    """The wave to which the relation applies."""
    a: float
    """Coefficient of magnitude."""
    b: float
    """Coefficient of distance."""
    c1: NonNegative
    """Size of the saturation near the source."""
    c2: float
    """Growth of that saturation with magnitude."""
    d: float
    """Coefficient of log distance."""
    e: float
    """The constant term."""
    sigma: Positive
    """Standard deviation of log Y."""


def log_envelope(coefficients: Sequence[float], magnitude: ArrayLike, epicentral_km: ArrayLike) -> Floats:
    """log10 of the median peak, from a, b, c1, c2, d and e."""
    a, b, c1, c2, d, e = coefficients
    excess = np.subtract(magnitude, 5.0)
    r = np.hypot(epicentral_km, 3.0) + c1 * (np.arctan(excess) + 1.4) * np.exp(c2 * excess)
    return a * (excess + 5.0) + b * r + d * np.log10(r) + e


class Ratio(Strict):
    """For vertical P, 0.36 log(acceleration) - 0.93 log(displacement) = intercept + slope · M, at any distance."""

    acceleration: str = "pa_cm_s2"
    """The name of the measure that holds peak acceleration."""
    displacement: str = "pd_cm"
    """The name of the measure that holds peak displacement."""
    intercept: float = 5.496
    """The constant term."""
    slope: float = -0.615
    """Coefficient of magnitude."""
    sigma: Positive = 0.276
    """Standard deviation about the relation."""


class Heard(NamedTuple):
    """A station's reading, and how the centre divides it into phases."""

    reading: Reading
    s_minus_p_s: float
    heard_s: float


class Likelihood(Strict):
    """The amplitudes that a Bayesian method expects. Stations and envelopes are taken as independent, as in Cua &
    Heaton (2007)."""

    envelopes: dict[str, Envelope] = Field(default_factory=dict)
    """Attenuation relations for peak amplitudes, each under a name of your choice."""
    ratio: Ratio | None = Ratio()
    """A relation between magnitude and the ratio of acceleration to displacement."""
    min_s: Seconds = 1.0
    """Seconds of P-wave data that a station needs before it counts."""
    after_s_wave_s: Seconds = 2.0
    """The S-wave envelopes are used from this long after the predicted S arrival."""

    @cached_property
    def needs(self) -> set[str]:
        ratio = (self.ratio.acceleration, self.ratio.displacement) if self.ratio else ()
        return {*ratio, *(envelope.measure for envelope in self.envelopes.values())}

    @cached_property
    def _table(self) -> Table:
        rows = tuple((e.a, e.b, e.c1, e.c2, e.d, e.e, e.sigma) for e in self.envelopes.values())
        return rows, (self.ratio.intercept, self.ratio.slope, self.ratio.sigma) if self.ratio else None

    def cost(self, station: Heard, epicentral_km: tuple[float, ...]) -> Floats | None:
        """Minus the log likelihood: a row for each distance and a column for each of MAGNITUDES. None without data."""
        reading, s_minus_p_s, heard_s = station
        if reading.p_seconds < self.min_s - 1e-6:
            return None
        p_s = min(max(s_minus_p_s, self.min_s), 1e6)
        after_s_wave = heard_s >= s_minus_p_s + self.after_s_wave_s and reading.p_seconds == reading.seconds
        peaks = [
            reading.p_value(e.measure, p_s) if e.phase == "p" else after_s_wave and reading.latest(e.measure)
            for e in self.envelopes.values()
        ]
        if self.ratio:
            peaks += [
                reading.p_value(name, p_s) for name in (self.ratio.acceleration, self.ratio.displacement)
            ]
        known = tuple(peak if peak > 0 else 0.0 for peak in peaks)
        return _cost(self._table, known, epicentral_km) if any(known) else None


@lru_cache(maxsize=64)
def _expected(table: Table, epicentral_km: tuple[float, ...]) -> list[Floats]:
    return [log_envelope(row[:6], MAGNITUDES, np.array(epicentral_km)[:, None]) for row in table[0]]


@lru_cache(maxsize=64)
def _cost(table: Table, peaks: tuple[float, ...], epicentral_km: tuple[float, ...]) -> Floats:
    """Kept, because most messages change only one station. A peak of zero is unknown."""
    rows, ratio = table
    squares = np.zeros((len(epicentral_km), MAGNITUDES.size))
    for row, expected, peak in zip(rows, _expected(table, epicentral_km), peaks, strict=False):
        if peak:
            squares += ((math.log10(peak) - expected) / row[6]) ** 2
    if ratio and all(peaks[-2:]):
        intercept, slope, sigma = ratio
        zad = 0.36 * math.log10(peaks[-2]) - 0.93 * math.log10(peaks[-1])
        squares += ((zad - intercept - slope * MAGNITUDES) / sigma) ** 2
    return squares / 2
