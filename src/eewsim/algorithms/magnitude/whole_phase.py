"""Magnitude from amplitudes that go on into the S wave."""

import math
from collections.abc import Sequence
from dataclasses import replace
from statistics import median
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from eewsim.algorithms.events import Observation, Size
from eewsim.algorithms.magnitude.estimator import ROUNDING_S, Sizer
from eewsim.algorithms.magnitude.relations import Relation
from eewsim.algorithms.observations import Observations
from eewsim.algorithms.readings import Readings
from eewsim.processing.window import ticks_in
from eewsim.scenario.schema.base import Seconds

FAR_STRONGER = 100.0
"""Of a pick's peak over that of its station's earlier pick: no later wave of one earthquake is."""


def heard_s(observation: Observation) -> float:
    """The seconds after its pick that the centre knows of. A live station is silent while its peaks stand still."""
    reading, event = observation.reading, observation.event
    return max(reading.seconds, event.current_to(reading.station) - reading.pick_s if event else 0.0)


def own_part(observation: Observation) -> Observation:
    """The observation up to where another earthquake, alerted or far stronger, reached the station."""
    reading, event = observation.reading, observation.event
    later_s = [
        o.pick_s - reading.pick_s
        for o in (event.heard.get(reading.station, ()) if event else ())
        if o.event
        and o.pick_s > reading.pick_s
        and (o.event.alert or o.peak >= FAR_STRONGER * o.previous_peak > 0)
    ]
    if not later_s:
        return observation
    tick = max(ticks_in(min(later_s)) - 1, 0)
    cut = reading._replace(series=reading.series[:, : tick + 1], p_tick=min(reading.p_tick, tick))
    return replace(observation, readings=Readings.of([cut]), pick=0)


def nearest(observations: Sequence[Observation], count: int) -> list[Observation]:
    return sorted(observations, key=lambda o: (o.epicentral_km, o.station))[:count]


class WholePhase(Sizer):
    """The median magnitude of the nearest stations. Each uses one relation until its S wave has passed, and then
    another.

    A station's data end at a gap or at clipping. Stations cut short in this way count only while there are no
    others.
    """

    kind: Literal["phases"] = "phases"
    p_wave: Relation | None = None
    """The relation used before S. Without it, a station gives no magnitude until S has passed."""
    s_wave: Relation
    """The relation used once S has passed."""
    min_s: Seconds = 3.0
    """A station gives no magnitude until this long after its pick."""
    after_s_wave_s: Seconds = 2.0
    """S counts as having passed this long after its predicted arrival."""
    stations: Annotated[int, Field(ge=1)] = 5
    """The most stations that are used."""
    wait_for: Annotated[int, Field(ge=1)] = 1
    """There is no estimate until this many stations give a magnitude, or until all triggered stations do if they are
    fewer."""

    @property
    def needs(self) -> set[str]:
        relations = filter(None, (self.p_wave, self.s_wave))
        return {name for relation in relations for name in (*relation.slopes, *relation.at_least)}

    def size(self, observations: Sequence[Observation]) -> Size | None:
        whole: list[float] = []
        cut_short: list[float] = []
        near = Observations(map(own_part, nearest(observations, 4 * self.stations)))
        magnitudes, hopeless = self._station_magnitudes(near)
        for observation, magnitude in zip(near, magnitudes, strict=True):
            if not math.isnan(magnitude):
                reading = observation.reading
                (cut_short if reading.p_seconds < reading.seconds else whole).append(magnitude)
            if len(whole) == self.stations:
                break
        if len(whole) + len(cut_short) < max(
            min(self.wait_for, self.stations, len(observations) - hopeless), 1
        ):
            return None
        return Size(median(whole or cut_short[: self.stations]))

    def _station_magnitudes(self, observations: Observations) -> tuple[list[float], int]:
        """NaN where there is none yet; and how many stations broke off too soon ever to give one."""
        if not observations:
            return [], 0
        seconds = np.array([heard_s(o) for o in observations])
        passed = seconds >= observations.s_minus_p_s + self.after_s_wave_s
        of_p = self.p_wave.magnitudes(observations) if self.p_wave else math.nan
        magnitudes = np.where(passed, self.s_wave.magnitudes(observations), of_p)
        hopeless = int(np.count_nonzero(np.isnan(magnitudes) & passed & ~observations.unbroken))
        return np.where(seconds >= self.min_s - ROUNDING_S, magnitudes, math.nan).tolist(), hopeless
