"""Many observations at once, in arrays."""

import math
from collections.abc import Iterable
from functools import cached_property

import numpy as np
from numba import njit

from eewsim.algorithms.events import Observation
from eewsim.algorithms.readings import Readings
from eewsim.arrays import Bools, Floats, Ints
from eewsim.processing.window import TICK_S


class Observations(tuple[Observation, ...]):
    """Some observations, whose properties are arrays with a value for each.

    Their readings go on growing, but their distances are those of the hypocentre at which they were gathered.
    """

    @classmethod
    def of(cls, observations: Iterable[Observation]) -> "Observations":
        return observations if isinstance(observations, Observations) else cls(observations)

    @cached_property
    def _places(self) -> tuple[Readings, Ints]:
        """The readings, and where each observation lies in them."""
        if len({o.readings for o in self}) == 1:
            return self[0].readings, np.array([o.pick for o in self])
        return Readings.of([o.reading for o in self]), np.arange(len(self))

    @property
    def readings(self) -> Readings:
        return self._places[0]

    @cached_property
    def layout(self) -> Ints:
        """That of the `readings`, for these picks alone."""
        readings, picks = self._places
        return readings.layout.take(picks, axis=1)

    @cached_property
    def identities(self) -> tuple[tuple[int, float], ...]:
        """The station and time of each."""
        return tuple([o.identity for o in self])

    @cached_property
    def stations(self) -> Ints:
        return np.array([o.station for o in self], np.int64)

    @cached_property
    def picks_s(self) -> Floats:
        return np.array([o.pick_s for o in self])

    @cached_property
    def epicentral_km(self) -> Floats:
        return np.array([o.epicentral_km for o in self], float)

    @cached_property
    def hypocentral_km(self) -> Floats:
        return np.array([o.hypocentral_km for o in self], float)

    @cached_property
    def s_minus_p_s(self) -> Floats:
        return np.array([o.s_minus_p_s for o in self], float)

    @cached_property
    def vs30_m_s(self) -> Floats:
        return np.array([o.vs30_m_s for o in self], float)

    @cached_property
    def p_phases(self) -> "Observations":
        """Those that are taken for P, or all if none is."""
        p_phases = [o for o in self if o.phase == "P"]
        return Observations(p_phases) if 0 < len(p_phases) < len(self) else self

    @property
    def last_ticks(self) -> Ints:
        """The last that has been reported."""
        readings, picks = self._places
        return readings.last_tick[picks]

    @property
    def p_ticks(self) -> Ints:
        """The last before any gap or clipping."""
        return np.minimum(self.last_ticks, self.layout[1])

    @property
    def p_seconds(self) -> Floats:
        """Unbroken, unclipped data since the pick."""
        return self.p_ticks * TICK_S

    @property
    def unbroken(self) -> Bools:
        """Whether all the data so far are free of gaps and clipping."""
        return self.last_ticks <= self.layout[1]

    @property
    def clipped(self) -> Bools:
        """Whether the P window has clipped."""
        return self.last_ticks >= self.layout[2]

    def latest(self, measure: str) -> Floats:
        """A measure of the whole shaking, as last reported."""
        return self._at(measure, self.last_ticks)

    def p_values(self, measure: str) -> Floats:
        """A P-wave measure, from unbroken, unclipped data. NaN where unknown."""
        ticks = self.p_ticks
        return np.where(ticks >= 0, self._at(measure, ticks), math.nan)

    def passed_ticks(self, measure: str, value: float) -> Ints:
        """The tick at which a measure first reached a value, for those whose latest is there. Negative for others."""
        readings = self.readings
        return _passed_ticks(readings.series[readings.rows[measure]], self.layout[0], self.last_ticks, value)

    def full_windows(self, window_s: float) -> int:
        """How many have this much P data."""
        return int(np.count_nonzero(self.p_ticks >= math.ceil(window_s / TICK_S - 1e-5))) if window_s else 0

    def _at(self, measure: str, ticks: Ints) -> Floats:
        readings = self.readings
        return readings.series[readings.rows[measure]][self.layout[0] + ticks]


@njit(cache=True)
def _passed_ticks(series: Floats, starts: Ints, last_ticks: Ints, value: float) -> Ints:
    ticks = np.empty(starts.size, np.int64)
    for i in range(starts.size):
        ticks[i] = 0 if series[starts[i] + last_ticks[i]] >= value else -1
        while ticks[i] >= 0 and not series[starts[i] + ticks[i]] >= value:
            ticks[i] += 1
    return ticks
