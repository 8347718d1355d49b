"""Magnitude from amplitudes that go on into the S wave."""

import math
from collections.abc import Sequence
from dataclasses import replace
from statistics import median
from typing import Annotated, Literal

from pydantic import Field

from eewsim.algorithms.events import Observation, Size
from eewsim.algorithms.magnitude.estimator import ROUNDING_S, Relation, Sizer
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
        o.reading.pick_s - reading.pick_s
        for o in (event.heard.get(reading.station, ()) if event else ())
        if o.event
        and o.reading.pick_s > reading.pick_s
        and (o.event.alert or o.peak >= FAR_STRONGER * o.previous_peak > 0)
    ]
    if not later_s:
        return observation
    tick = max(ticks_in(min(later_s)) - 1, 0)
    cut = reading._replace(series=reading.series[:, : tick + 1], p_tick=min(reading.p_tick, tick))
    return replace(observation, reading=cut)


def nearest(observations: Sequence[Observation], count: int) -> list[Observation]:
    return sorted(observations, key=lambda o: (o.epicentral_km, o.reading.station))[:count]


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
        for observation in map(own_part, nearest(observations, 4 * self.stations)):
            if not math.isnan(magnitude := self._station_magnitude(observation)):
                reading = observation.reading
                (cut_short if reading.p_seconds < reading.seconds else whole).append(magnitude)
            if len(whole) == self.stations:
                break
        if len(whole) + len(cut_short) < min(self.wait_for, self.stations, len(observations)):
            return None
        return Size(median(whole or cut_short[: self.stations]))

    def _station_magnitude(self, observation: Observation) -> float:
        seconds = heard_s(observation)
        passed = seconds >= observation.s_minus_p_s + self.after_s_wave_s
        relation = self.s_wave if passed else self.p_wave
        return (
            relation.magnitude(observation) if relation and seconds >= self.min_s - ROUNDING_S else math.nan
        )
