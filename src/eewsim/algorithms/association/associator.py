"""Which picks belong to one earthquake."""

import math
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from eewsim.algorithms.association.coda import (
    SURE_PICKS,
    EventRelation,
    is_later_wave,
    is_refuted,
    relation_to,
)
from eewsim.algorithms.events import Event, Observation
from eewsim.algorithms.network_model import NetworkModel
from eewsim.algorithms.non_triggering import is_noisy
from eewsim.processing.parts import Part
from eewsim.scenario.schema.base import Positive, Seconds

SETTLED_PICKS = 6
"""With this many fitting picks, a hypocentre is trusted to judge the next."""


class Associator(Part):
    """An associator assigns each new pick to an event, or keeps it until enough picks agree to open a new one."""

    max_km: Positive = 200.0
    """Stations farther than this from an event's first station do not join it."""

    def place(
        self,
        pick: Observation,
        events: list[Event],
        pool: list[Observation],
        network_model: NetworkModel,
        needed: int,
    ) -> Event | list[Observation] | None:
        """The event that the pick joins, or the picks of a new one, or None. An alert takes `needed` stations."""
        raise NotImplementedError

    def regroup(
        self, pick: Observation, pool: list[Observation], network_model: NetworkModel, needed: int
    ) -> list[Observation] | None:
        """The picks of a new event that a pick of the pool makes with others there, if any."""
        return None

    def fits(self, observation: Observation) -> bool:
        """Whether a member agrees with its event's hypocentre."""
        return True

    def is_tentative(self, event: Event) -> bool:
        """Whether an event's picks stay in the pool, from which a better group may yet take them."""
        return False

    def claims(self, event: Event, pick: Observation) -> bool:
        """Whether an event should take in a pick that has been waiting."""
        return False

    def relation_to(self, event: Event, earlier: Event) -> EventRelation:
        """Whether an event is unrelated to an earlier one, its echo, or a better or larger view of it."""
        return "unrelated"

    @property
    def patience_s(self) -> float:
        """How long after a pick another may still join it."""
        raise NotImplementedError


class PWave(Associator):
    """Groups picks whose times fit one P wave. A pick at the time of an earlier event's S wave is set aside."""

    kind: Literal["p-wave"] = "p-wave"
    speed_km_s: Positive = 6.0
    """The P velocity used to test whether two picks can belong together."""
    slack_s: Seconds = 1.5
    """Two picks can belong together if their times differ by no more than the distance between their stations over
    `speed_km_s`, plus this."""
    residual_s: Positive = 1.0
    """A pick fits a located event if it is this close to its predicted time, plus 1.5 s for every 100 km of
    distance."""
    picks: Annotated[int, Field(ge=1)] = 3
    """How many picks open an event, or `min_stations` if that is fewer."""
    apart_km: Positive = 90.0
    """An event that begins during the shaking of an earlier one may be taken for part of that one's rupture, if it
    starts within half this distance of the rupture."""

    @property
    def patience_s(self) -> float:
        return self.max_km / self.speed_km_s + self.slack_s

    def place(
        self,
        pick: Observation,
        events: list[Event],
        pool: list[Observation],
        network_model: NetworkModel,
        needed: int,
    ) -> Event | list[Observation] | None:
        events = sorted(
            (e for e in events if not e.closed or e.fitting >= SURE_PICKS), key=lambda e: -len(e.members)
        )
        later = [event for event in events if self._can_explain(event, pick) and is_later_wave(pick, event)]
        if any(self._has(event, pick) for event in later):
            return None
        for event in events:
            if self.claims(event, pick):
                return event
            if self._matches(event, pick) and not self.is_tentative(event):
                return None  # its P, at a station too far to count
        for event in events:
            if self._could_join(event, pick):
                return event
        # The first pick of a tentative event may be a stray, and this one the station's true P.
        if any(event.first_station != pick.station or not self.is_tentative(event) for event in later):
            return None
        pool.append(pick)
        return self.regroup(pick, pool, network_model, needed)

    def regroup(
        self, pick: Observation, pool: list[Observation], network_model: NetworkModel, needed: int
    ) -> list[Observation] | None:
        group = self._consistent_group(pick, pool, network_model)
        rivals = max((o.event.fitting for o in group if o.event and o.fits), default=0)
        free = group if len(group) > rivals else [o for o in group if not (o.event and o.fits)]
        return free if len(free) >= min(self.picks, needed) else None

    def fits(self, observation: Observation) -> bool:
        return not abs(observation.residual_s) > self._tolerance_s(observation.epicentral_km)

    def is_tentative(self, event: Event) -> bool:
        return event.fitting < (SURE_PICKS if event.alert else SETTLED_PICKS)

    def claims(self, event: Event, pick: Observation) -> bool:
        return self._in_range(event, pick.station) and self._matches(event, pick)

    def relation_to(self, event: Event, earlier: Event) -> EventRelation:
        return (
            relation_to(event, earlier, self.apart_km)
            if earlier.alert or earlier.fitting >= 4
            else "unrelated"
        )

    def _has(self, event: Event, pick: Observation) -> bool:
        """Whether an event that can be trusted already has its pick from the pick's station."""
        held = event.members.get(pick.station)
        return (
            event.hypocentre is not None and held is not None and held.fits and not self.is_tentative(event)
        )

    def _matches(self, event: Event, pick: Observation) -> bool:
        """Whether a pick comes when the hypocentre says, at a station that has no such pick yet."""
        held = event.members.get(pick.station)
        if event.hypocentre is None or not event.hypocentre.timed or (held and held.fits):
            return False
        distance_km, p_s, s_s = event.expected(pick.station)
        tolerance_s = self._tolerance_s(distance_km)
        return abs(pick.pick_s - p_s) <= tolerance_s or (
            abs(pick.pick_s - s_s) <= tolerance_s and is_noisy(event.network_model.stations[pick.station])
        )

    def _tolerance_s(self, distance_km: float) -> float:
        return self.residual_s + 0.015 * distance_km

    def _in_range(self, event: Event, station: int) -> bool:
        return math.hypot(event.east_km[station], event.north_km[station]) <= self.max_km

    def _could_join(self, event: Event, pick: Observation) -> bool:
        """An event too young to judge a pick takes it if most of its own could be of the same wave."""
        held = event.members.get(pick.station)
        if event.fitting >= SETTLED_PICKS or len(event.members) >= 2 * SETTLED_PICKS or (held and held.fits):
            return False
        fitting = [o for o in event.members.values() if o.fits]
        if event.alert and event.hypocentre and len(fitting) >= 4:
            # A pick that neither fits nor lies near could drag an alert off to a second earthquake.
            farthest_km = max(o.epicentral_km for o in event.members.values() if o.fits)
            if event.expected(pick.station)[0] > self.apart_km + farthest_km:
                return False
        east_km, north_km, i = event.east_km, event.north_km, pick.station
        # S takes 1.7 times as long as P, and a noisy sensor may notice nothing else.
        stretch = 2.0 if is_noisy(event.network_model.stations[i]) and len(fitting) >= 3 else 1.0
        agreeing = sum(
            self._agree(
                pick,
                r,
                stretch * math.hypot(east_km[r.station] - east_km[i], north_km[r.station] - north_km[i]),
            )
            for r in fitting
        )
        return self._in_range(event, i) and 3 * agreeing > 2 * len(fitting) - 1 and not is_refuted(event)

    def _can_explain(self, event: Event, pick: Observation) -> bool:
        """Whether an event is sure enough, or has had the station's P, for the pick to be its later wave."""
        held = event.members.get(pick.station)
        if event.hypocentre is None or not event.hypocentre.timed:
            return False
        return not self.is_tentative(event) or (held is not None and held.fits)

    def _agree(self, one: Observation, other: Observation, apart_km: float) -> bool:
        return abs(one.pick_s - other.pick_s) <= apart_km / self.speed_km_s + self.slack_s

    def _consistent_group(
        self, pick: Observation, pool: list[Observation], network_model: NetworkModel
    ) -> list[Observation]:
        """The pick with those in the pool that agree with it and with each other.

        They are tried nearest in time first, but a station's second pick, which is most often S, after all first ones.
        """
        pick_s, patience_s = pick.pick_s, self.patience_s
        recent = [o for o in pool if o is not pick and abs(o.pick_s - pick_s) <= patience_s]
        if not recent:
            return [pick]
        picks = [pick, *sorted(recent, key=lambda o: (o.previous_peak > 0, abs(o.pick_s - pick_s)))]
        points = network_model.points[np.array([o.station for o in picks])]
        places = np.transpose(points.east_north_km(points.lat[0], points.lon[0])).tolist()
        group = [0]
        for k, other in enumerate(picks):
            if all(
                other.station != picks[j].station
                and self._agree(other, picks[j], math.dist(places[k], places[j]))
                for j in group
            ):
                group.append(k)
        near = (k for k in group if math.dist(places[0], places[k]) <= self.max_km)
        first = min(near, key=lambda k: picks[k].pick_s)
        return [picks[k] for k in group if math.dist(places[first], places[k]) <= self.max_km]


class Coincidence(Associator):
    """Groups picks at different stations that fall within one time window, without regard to the stations'
    positions."""

    kind: Literal["coincidence"] = "coincidence"
    window_s: Positive = 5.0
    """Length of the time window."""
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
        network_model: NetworkModel,
        needed: int,
    ) -> Event | list[Observation] | None:
        station, pick_s = pick.station, pick.pick_s
        for event in events:
            if abs(pick_s - event.first_pick_s) <= self.patience_s:
                near = network_model.apart_km(station, event.first_station) <= self.max_km
                return event if near and station not in event.members else None
        pool.append(pick)
        near_by = [
            o
            for o in pool
            if abs(o.pick_s - pick_s) <= self.window_s
            and network_model.apart_km(station, o.station) <= self.max_km
        ]
        for start_s in sorted(o.pick_s for o in near_by if o.pick_s <= pick_s):
            group = {o.station: o for o in near_by if 0 <= o.pick_s - start_s <= self.window_s}
            if len(group) >= needed:
                return list(group.values())
        return None
