"""How large the earthquake is."""

import math
from collections.abc import Sequence
from itertools import starmap
from operator import mul
from statistics import median
from typing import Annotated, Literal

from pydantic import Field

from eewsim.algorithms.events import Event, Observation, Size
from eewsim.processing.parts import Part
from eewsim.scenario.schema.base import Positive, Seconds, Strict

NEAREST_KM = 5.0
"""Relations in log distance are not followed nearer than this: they fall without bound at the epicentre."""
ROUNDING_S = 1e-6


class Sizer(Part):
    """A magnitude estimator turns the measures of an event's stations into a magnitude."""

    range: tuple[float, float] | None = None
    """The smallest and largest magnitude for which the estimator is valid. An estimate at or above the largest is
    flagged `at_ceiling` in the results, since the earthquake may well be larger."""

    def ceiling(self, size: Size) -> float:
        """The largest magnitude that it could have told: a size there or above may be of a larger earthquake."""
        return self.range[1] if self.range else math.inf

    @property
    def needs(self) -> set[str]:
        """The names of the measures that it reads. They must all be among the method's `measures`."""
        return set()

    def size(self, observations: Sequence[Observation]) -> Size | None:
        """Estimate the event's magnitude from the picks of its stations, with one observation for each station.

        Return None until at least one station has enough data.
        """
        raise NotImplementedError

    def size_event(self, event: Event, observations: Sequence[Observation]) -> Size | None:
        """Estimate the magnitude as `size` does, with the event at hand.

        Methods that also look at the non-triggering stations override this.
        """
        return self.size(observations)


class Screened(Strict):
    """Can leave weak records out. In noise a period is the noise's own, and says "large"."""

    at_least: dict[str, Positive] = Field(default_factory=dict)
    """The least value of each named measure for a station to count, such as `{signal_to_noise: 20}`. It keeps out weak
    records, whose period is that of the noise and would suggest a large earthquake."""

    def is_clear(self, observation: Observation) -> bool:
        for name, least in self.at_least.items():  # noqa: SIM110 (a generator takes twice as long)
            if observation.reading.p_value(name) < least:
                return False
        return True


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

    def magnitude(self, observation: Observation) -> float:
        """One station's magnitude by this relation, or NaN until it has `min_s` seconds of data."""
        reading = observation.reading
        if reading.p_seconds < self.min_s - ROUNDING_S or (self.at_least and not self.is_clear(observation)):
            return math.nan
        within_s = min(self.s_wave_share * observation.s_minus_p_s, 1e6) if self.until_s_wave else 1e6
        if self.whole_seconds and (within_s := math.floor(within_s)) < self.min_s:
            return math.nan
        within_s = max(within_s, self.min_s)
        magnitude = self.intercept
        for measure, slope in self.slopes.items():
            value = reading.p_value(measure, within_s)
            magnitude += slope * math.log10(value) if value > 0 else math.nan
        if self.log_epicentral:
            magnitude += self.log_epicentral * math.log10(max(observation.epicentral_km, NEAREST_KM))
        if self.log_hypocentral or self.per_km:
            distance_km = max(observation.hypocentral_km, NEAREST_KM)
            magnitude += self.log_hypocentral * math.log10(distance_km) + self.per_km * distance_km
        if self.per_depth_km:
            depth_km = math.sqrt(max(observation.hypocentral_km**2 - observation.epicentral_km**2, 0.0))
            magnitude += self.per_depth_km * depth_km
        return magnitude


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

    def size(self, observations: Sequence[Observation]) -> Size | None:
        whole: list[tuple[float, float]] = []
        clipped: list[tuple[float, float]] = []
        for observation in observations:
            if observation.sized is None:
                seconds = min(observation.reading.p_seconds, self.weigh_by_seconds or 0.0)
                observation.sized = self.station_magnitude(observation), max(seconds, ROUNDING_S)
            if observation.sized[0] == observation.sized[0]:
                (clipped if observation.reading.clipped else whole).append(observation.sized)
        # A station that clipped saw only the start of P, so it counts only while there is nothing better.
        sized = whole or clipped
        if self.outlier is not None and len(sized) >= 4:
            middle = median(magnitude for magnitude, _ in sized)
            sized = [row for row in sized if abs(row[0] - middle) <= self.outlier] or sized
        if not sized:
            return None
        return Size(math.fsum(starmap(mul, sized)) / math.fsum([weight for _, weight in sized]))

    def station_magnitude(self, observation: Observation) -> float:
        """One station's magnitude from all the relations, or NaN until it has enough data."""
        values = [(relation.magnitude(observation), relation.weight) for relation in self.relations.values()]
        if self.switch_above is not None:
            low, high = values[0][0], values[-1][0]
            return high if low > self.switch_above and high == high else low
        total = weights = 0.0
        for magnitude, weight in values:
            if magnitude == magnitude:
                total, weights = total + magnitude * weight, weights + weight
        return total / weights if weights else math.nan
