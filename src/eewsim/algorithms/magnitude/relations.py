"""Magnitude from scaling relations, station by station."""

import math
from collections.abc import Sequence
from statistics import median
from typing import Annotated, Literal

import numpy as np
from numba import njit
from pydantic import Field

from eewsim.algorithms.events import Event, Observation, Size
from eewsim.algorithms.magnitude.estimator import NEAREST_KM, ROUNDING_S, Screened, Sizer
from eewsim.algorithms.observations import Observations
from eewsim.arrays import Floats, Ints
from eewsim.processing.window import TICK_S
from eewsim.scenario.schema.base import Positive, Seconds


class Relation(Screened):
    """M = intercept + Σ slope · log10(measure), plus optional terms in distance and depth."""

    slopes: Annotated[dict[str, float], Field(min_length=1)]
    """The slope of each measure, by its name under `measures`."""
    intercept: float
    """The constant term."""
    log_epicentral: float = 0.0
    """Coefficient of log10 of the epicentral distance in km."""
    log_hypocentral: float = 0.0
    """Coefficient of log10 of the hypocentral distance in km."""
    per_km: float = 0.0
    """Coefficient of the hypocentral distance in km."""
    per_depth_km: float = 0.0
    """Coefficient of the depth in km."""
    min_s: Seconds = 1.0
    """Seconds of data that a station needs after its pick."""
    until_s_wave: bool = False
    """End the window at the predicted S arrival, though not before `min_s`."""
    s_wave_share: Annotated[float, Field(gt=0, le=1)] = 1.0
    """With `until_s_wave`, the fraction of the S-P time at which the window ends."""
    whole_seconds: bool = False
    """With `until_s_wave`, end the window at the last whole second before S. A station whose window is then shorter
    than `min_s` is left out."""
    weight: Positive = 1.0
    """The weight of this relation in a station's magnitude."""

    def magnitudes(self, observations: Observations) -> Floats:
        """Each station's magnitude by this relation, or NaN until it has `min_s` seconds of data."""
        readings = observations.readings
        return _magnitudes(
            readings.series,
            observations.layout[0],
            observations.p_ticks,
            (observations.epicentral_km, observations.hypocentral_km, observations.s_minus_p_s),
            np.array(
                [(readings.rows[m], x) for m, x in (*self.slopes.items(), *self.at_least.items())], float
            ),
            len(self.slopes),
            (self.intercept, self.log_epicentral, self.log_hypocentral, self.per_km, self.per_depth_km),
            (self.min_s, self.s_wave_share if self.until_s_wave else math.nan, self.whole_seconds),
        )


@njit(cache=True)
def _magnitudes(
    series: Floats,
    starts: Ints,
    p_ticks: Ints,
    paths: tuple[Floats, Floats, Floats],
    measures: Floats,
    slopes: int,
    terms: tuple[float, float, float, float, float],
    window: tuple[float, float, bool],
) -> Floats:
    """`measures` pairs a row of `series` with a number: first come the `slopes`, and then the least values."""
    epicentral_km, hypocentral_km, s_minus_p_s = paths
    intercept, log_epicentral, log_hypocentral, per_km, per_depth_km = terms
    min_s, s_wave_share, whole_seconds = window
    out = np.empty(starts.size)
    for i in range(out.size):
        within_s = 1e6 if math.isnan(s_wave_share) else min(s_wave_share * s_minus_p_s[i], 1e6)
        within_s = math.floor(within_s) if whole_seconds else within_s
        if p_ticks[i] * TICK_S < min_s - ROUNDING_S or (whole_seconds and within_s < min_s):
            out[i] = math.nan
            continue
        magnitude, tick = intercept, min(p_ticks[i], int(max(within_s, min_s) / TICK_S + 1e-6))
        for k in range(slopes):
            value = series[int(measures[k, 0]), starts[i] + tick]
            magnitude += measures[k, 1] * math.log10(value) if value > 0 else math.nan
        for k in range(slopes, len(measures)):
            if series[int(measures[k, 0]), starts[i] + p_ticks[i]] < measures[k, 1]:
                magnitude = math.nan
        if log_epicentral:
            magnitude += log_epicentral * math.log10(np.maximum(epicentral_km[i], NEAREST_KM))
        if log_hypocentral or per_km:
            distance_km = np.maximum(hypocentral_km[i], NEAREST_KM)
            magnitude += log_hypocentral * math.log10(distance_km) + per_km * distance_km
        if per_depth_km:
            magnitude += per_depth_km * math.sqrt(
                np.maximum(hypocentral_km[i] ** 2 - epicentral_km[i] ** 2, 0.0)
            )
        out[i] = magnitude
    return out


class Relations(Sizer):
    """Each station's magnitude comes from scaling relations; the event's is the mean over stations."""

    kind: Literal["relations"] = "relations"
    relations: Annotated[dict[str, Relation], Field(min_length=1)]
    """The scaling relations, each under a name of your choice. A station's magnitude is their weighted mean."""
    switch_above: float | None = None
    """Instead of the mean, use the first relation, and switch to the last where the first gives a magnitude above
    this."""
    weigh_by_seconds: Seconds | None = None
    """Weight each station by its seconds of data, up to this many. Default: equal weights."""
    outlier: Positive | None = None
    """Once there are four stations, leave out those whose magnitude is further than this from the median."""

    @property
    def needs(self) -> set[str]:
        return {
            name for relation in self.relations.values() for name in (*relation.slopes, *relation.at_least)
        }

    def size_event(self, event: Event, observations: Observations) -> Size | None:
        return self.size(observations)

    def size(self, observations: Sequence[Observation]) -> Size | None:
        if not (observations := Observations.of(observations)):
            return None
        magnitudes = self._station_magnitudes(observations)
        known = ~np.isnan(magnitudes)
        # A station that clipped saw only the start of P, so it counts only while there is nothing better.
        whole = known & ~observations.clipped
        (kept,) = (whole if np.count_nonzero(whole) else known).nonzero()
        if self.outlier is not None and kept.size >= 4:
            sized = magnitudes[kept]
            usual = kept[abs(sized - median(sized.tolist())) <= self.outlier]
            kept = usual if usual.size else kept
        if not kept.size:
            return None
        weights = np.maximum(
            np.minimum(observations.p_seconds[kept], self.weigh_by_seconds or 0.0), ROUNDING_S
        )
        return Size(math.fsum((magnitudes[kept] * weights).tolist()) / math.fsum(weights.tolist()))

    def each_alone(self, observations: Observations) -> list[float]:
        return self._station_magnitudes(observations).tolist() if observations else []

    def _station_magnitudes(self, observations: Observations) -> Floats:
        """Each station's magnitude from all the relations, or NaN until it has enough data."""
        values = [relation.magnitudes(observations) for relation in self.relations.values()]
        if len(values) == 1:
            return values[0]
        if self.switch_above is not None:
            low, high = values[0], values[-1]
            return np.where((low > self.switch_above) & ~np.isnan(high), high, low)
        return _means(np.array(values), np.array([relation.weight for relation in self.relations.values()]))


@njit(cache=True)
def _means(values: Floats, weights: Floats) -> Floats:
    """The weighted mean of the known values in each column."""
    out = np.empty(values.shape[1])
    for column in range(out.size):
        total = weight = 0.0
        for row in range(weights.size):
            if not math.isnan(values[row, column]):
                total, weight = total + values[row, column] * weights[row], weight + weights[row]
        out[column] = total / weight if weight else math.nan
    return out
