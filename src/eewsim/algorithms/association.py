"""Which picks belong to one earthquake."""

import math
from typing import Annotated, Literal

from pydantic import Field

from eewsim.algorithms.events import Event, Observation
from eewsim.algorithms.knowledge import Knowledge
from eewsim.algorithms.messages import Reading
from eewsim.earth.scaling import rupture_length_km
from eewsim.processing.parts import Part
from eewsim.scenario.base import Positive, Seconds

SETTLED_PICKS = 6
"""With this many fitting picks, a hypocentre is trusted to judge the next."""
CODA_S = 30.0
"""How long after S an earthquake may still trigger a station."""


class Associator(Part):
    """Gives each new pick to an event, or keeps it waiting in the pool."""

    max_km: Positive = 200.0
    """Stations farther than this from an event's first station do not join it."""

    def place(
        self,
        pick: Observation,
        events: list[Event],
        pool: list[Observation],
        knowledge: Knowledge,
        needed: int,
    ) -> Event | list[Observation] | None:
        """The event that the pick joins, or the picks of a new one, or None. An alert takes `needed` stations."""
        raise NotImplementedError

    def fits(self, observation: Observation) -> bool:
        """Whether a member agrees with its event's hypocentre."""
        return True

    def follows(self, event: Event, earlier: Event) -> bool:
        """Whether an event might be nothing but the later waves of an earlier one."""
        return False

    @property
    def patience_s(self) -> float:
        """How long after a pick another may still join it."""
        raise NotImplementedError


class PWave(Associator):
    """Picks that a P wave could have made. A pick at the time of an earlier event's S wave is set aside."""

    kind: Literal["p-wave"] = "p-wave"
    speed_km_s: Positive = 6.0
    slack_s: Seconds = 1.5
    """Two picks may differ by their stations' distance over the speed, plus this."""
    residual_s: Positive = 1.0
    """A pick fits if it is this close to its predicted time, plus 1.5 s for every 100 km."""
    picks: Annotated[int, Field(ge=1)] = 3
    """Picks that open an event, unless an alert takes fewer."""
    apart_km: Positive = 90.0
    """An event in the waves of an earlier one is taken for a second earthquake if it lies this far off."""

    @property
    def patience_s(self) -> float:
        return self.max_km / self.speed_km_s + self.slack_s

    def place(
        self,
        pick: Observation,
        events: list[Event],
        pool: list[Observation],
        knowledge: Knowledge,
        needed: int,
    ) -> Event | list[Observation] | None:
        reading = pick.reading
        events = sorted(events, key=lambda event: -len(event.members))
        timed = [event for event in events if event.hypocentre is not None and event.hypocentre.timed]
        for event in timed:
            distance_km, p_s, _ = event.expected(reading.station)
            held = event.members.get(reading.station)
            if abs(reading.pick_s - p_s) <= self._tolerance_s(distance_km) and not (held and held.fits):
                return event if self._in_range(event, reading.station) else None
        for event in events:
            if self._could_join(event, reading):
                return event
        if any(self._explained_by(event, reading) for event in events):
            return None
        pool.append(pick)
        group = self._consistent_group(pick, pool, knowledge)
        return group if len(group) >= min(self.picks, needed) else None

    def fits(self, observation: Observation) -> bool:
        return not abs(observation.residual_s) > self._tolerance_s(observation.epicentral_km)

    def follows(self, event: Event, earlier: Event) -> bool:
        if event.hypocentre is None or earlier.hypocentre is None:
            return False
        first = event.earliest(SETTLED_PICKS)
        magnitude = earlier.size.magnitude if earlier.size else 0.0
        length_km = float(rupture_length_km(min(max(magnitude, 4.0), 9.0)))
        in_wake = 0
        for observation in first:
            _, p_s, s_s = earlier.expected(observation.reading.station)
            in_wake += p_s - 5.0 < observation.reading.pick_s < s_s + CODA_S + length_km / 1.5
        if 2 * in_wake < len(first):
            return False
        nearest = min(first, key=lambda o: o.epicentral_km)
        far_off = earlier.expected(nearest.reading.station)[0] > self.apart_km + length_km
        # A second earthquake sends waves outwards from a point among its own stations; later waves sweep past.
        surrounded = event.hypocentre.timed and nearest.epicentral_km < self.apart_km / 3
        return not (far_off and surrounded)

    def _tolerance_s(self, distance_km: float) -> float:
        return self.residual_s + 0.015 * distance_km

    def _in_range(self, event: Event, station: int) -> bool:
        return math.hypot(event.east_km[station], event.north_km[station]) <= self.max_km

    def _could_join(self, event: Event, reading: Reading) -> bool:
        """An event too young to judge a pick takes it if most of its own could be of the same wave."""
        fitting = [o.reading for o in event.members.values() if o.fits]
        if len(fitting) >= SETTLED_PICKS or reading.station in event.members:
            return False
        east_km, north_km = event.east_km, event.north_km
        agreeing = sum(
            self._agree(
                reading,
                r,
                math.hypot(
                    east_km[r.station] - east_km[reading.station],
                    north_km[r.station] - north_km[reading.station],
                ),
            )
            for r in fitting
        )
        return self._in_range(event, reading.station) and 3 * agreeing > 2 * len(fitting) - 1

    def _explained_by(self, event: Event, reading: Reading) -> bool:
        """Whether a pick is the event's S wave, or its P wave noticed late."""
        if event.hypocentre is None:
            return False
        distance_km, p_s, s_s = event.expected(reading.station)
        tolerance_s = self._tolerance_s(distance_km)
        late_p = reading.station not in event.members and 0 < reading.pick_s - p_s < 2 * tolerance_s
        return late_p or -tolerance_s < reading.pick_s - s_s < 1.5 * tolerance_s

    def _agree(self, one: Reading, other: Reading, apart_km: float) -> bool:
        return (
            one.station != other.station
            and apart_km <= self.max_km
            and abs(one.pick_s - other.pick_s) <= apart_km / self.speed_km_s + self.slack_s
        )

    def _consistent_group(
        self, pick: Observation, pool: list[Observation], knowledge: Knowledge
    ) -> list[Observation]:
        """The pick with those in the pool that agree with it and with each other, nearest in time first."""
        group = [pick]
        recent = [o for o in pool if abs(o.reading.pick_s - pick.reading.pick_s) <= self.patience_s]
        for other in sorted(recent, key=lambda o: abs(o.reading.pick_s - pick.reading.pick_s)):
            if all(
                self._agree(
                    other.reading, o.reading, knowledge.apart_km(other.reading.station, o.reading.station)
                )
                for o in group
            ):
                group.append(other)
        return group


class Coincidence(Associator):
    """Picks at different stations within a time window, wherever they are: no geometry."""

    kind: Literal["coincidence"] = "coincidence"
    window_s: Positive = 5.0
    hold_s: Annotated[float, Field(ge=0)] = 120.0
    """Once an event is open, every pick within this time of its first belongs to it."""
    max_km: Positive = 20_000.0

    @property
    def patience_s(self) -> float:
        return max(self.window_s, self.hold_s)

    def place(
        self,
        pick: Observation,
        events: list[Event],
        pool: list[Observation],
        knowledge: Knowledge,
        needed: int,
    ) -> Event | list[Observation] | None:
        station, pick_s = pick.reading.station, pick.reading.pick_s
        for event in events:
            if abs(pick_s - event.first_pick_s) <= self.patience_s:
                near = knowledge.apart_km(station, event.first_station) <= self.max_km
                return event if near and station not in event.members else None
        pool.append(pick)
        near_by = [
            o
            for o in pool
            if abs(o.reading.pick_s - pick_s) <= self.window_s
            and knowledge.apart_km(station, o.reading.station) <= self.max_km
        ]
        for start_s in sorted(o.reading.pick_s for o in near_by if o.reading.pick_s <= pick_s):
            group = {
                o.reading.station: o for o in near_by if 0 <= o.reading.pick_s - start_s <= self.window_s
            }
            if len(group) >= needed:
                return list(group.values())
        return None
