"""The estimation chain: readings in, alerts out. It keeps no clock and sees nothing but what it is given."""

import math
from collections import Counter
from dataclasses import replace
from typing import Literal, NamedTuple

from eewsim.algorithms.association.coda import in_coda
from eewsim.algorithms.decision.rules import Evidence, Verdict
from eewsim.algorithms.events import BY_TIME, CurrentTo, Event, Observation, Size
from eewsim.algorithms.messages import Alert
from eewsim.algorithms.network_model import NetworkModel
from eewsim.algorithms.observations import Observations
from eewsim.algorithms.readings import Readings
from eewsim.algorithms.system import System

MEMORY_S = 600.0
"""Picks and events this far apart in time have nothing to do with each other."""
STRAY_KM = 90.0
"""A pick this far off that does not fit leaves an event when it alerts."""
CROWDED_POOL = 500
ROUNDING_KM = 1e-6
"""A locator may hold an epicentre at exactly the reach, and rounding must not put it beyond."""


class Catchment(NamedTuple):
    """A pick from inside this circle, had it come by `until_s`, could have changed the result."""

    lat: float
    lon: float
    radius_km: float
    until_s: float


class Counted(NamedTuple):
    """The members of an event that a review goes by."""

    near: Observations
    """Those that fit, and are near enough to size the event."""
    all: Observations
    """Those, and any of the earliest that fit but lie farther off."""
    reach_km: float | None


class Tracker:
    """Runs one method on one network's readings."""

    def __init__(
        self, system: System, network_model: NetworkModel, readings: Readings, current_to: CurrentTo
    ) -> None:
        self.system, self.network_model, self.current_to = system, network_model, current_to
        self.readings = readings
        self.events: list[Event] = []
        self._pool: list[Observation] = []
        self._picks: dict[int, Observation] = {}
        self._heard: dict[int, list[Observation]] = {}
        self._accepted: set[Observation] = set()
        self._aside: dict[Observation, float] = {}
        """Picks taken for later waves, with their peaks then. One that doubles is looked at again."""
        self._echoes: set[Event] = set()
        self._robbed: dict[Event, list[Event]] = {}
        """The alerted events from which each has taken picks."""
        self._alerts = 0
        self._furthest = (0, "too few picks were associated")
        self._refused: dict[Observation, str] = {}
        self._kept: dict[Event, tuple[int, Counted]] = {}
        self._beyond_km: dict[Event, float] = {}
        self._located_s: dict[Event, float] = {}
        self._reviewed_s: dict[Event, dict[tuple[float, float, float], float]] = {}

    def receive(self, pick: int, tick: int, now_s: float) -> Event | None:
        """Take in a pick's reading up to a tick, and return the event that it changed. An old one changes nothing."""
        if tick <= self.readings.last_tick.item(pick):
            return None
        self.readings.last_tick[pick] = tick
        observation = self._picks.get(pick) or self._observe(pick)
        if observation not in self._accepted:
            for name, check in self.system.checks.items():
                if not check.accepts_pick(observation.reading):
                    self._refused[observation] = name
                    return None
            self._refused.pop(observation, None)
            self._accepted.add(observation)
            self._associate(observation, now_s)
        elif observation in self._aside and observation.peak > 2 * self._aside[observation]:
            del self._aside[observation]
            self._associate(observation, now_s)
        if observation.event:
            observation.event.changed = True
        return observation.event

    def can_wait(self, pick: int, peak: float) -> bool:
        """Whether a reading of a pick, with that peak, changes nothing before the next review on the clock."""
        observation = self._picks.get(pick)
        if observation not in self._accepted:
            return False
        if observation in self._aside:
            return not peak > 2 * self._aside[observation]
        return observation.event is None or observation.event.alert is not None

    def review(self, event: Event, now_s: float) -> Alert | None:
        """Size the event and decide. Returns an alert if there is anything new to say."""
        system, last = self.system, event.alert
        if event.closed:
            return None
        if last and system.cancel and system.cancel.applies(event):
            event.closed = True
            event.alert = replace(last, status="cancel")
            return event.alert
        if not event.changed:
            return None
        event.changed = False
        near, counted, reach_km = self._counted(event)
        if reach_km is not None:
            self._reviewed_s.setdefault(event, {})[event.lat, event.lon, reach_km] = now_s
        if not counted or (not last and len(counted) < system.min_stations):
            return None
        if system.magnitude and near:
            # The relations are for P waves. S waves overstate the size, so they count only for want of anything else.
            event.size = system.magnitude.size_event(event, near.p_phases) or event.size
            if event.size is None and reach_km and self._must_look_farther(near, reach_km):
                self._beyond_km[event], event.changed = reach_km, True
                self._kept.pop(event, None)
                return self.review(event, now_s)
        if last and system.least_update and not system.least_update.is_reached(event):
            return None
        if not last:
            if event.size:
                event.solutions.add(len(counted))
            for name, check in system.checks.items():
                if not check.accepts_event(event, counted):
                    return self._hold_back(1, f"the event failed the check {name}")
        full = near.full_windows(system.plan.p_window_s)
        verdict = system.decision.verdict(
            Evidence(event, near, full, system.min_stations, system.min_magnitude)
        )
        verdict = verdict or (Verdict(last.level, last.audience) if last else None)
        forecast = system.shaking.forecast(event, near) if verdict else None
        if verdict is None or forecast is None:
            if system.magnitude and event.size is None:
                return self._hold_back(2, "no station gave a magnitude")
            if (
                event.size
                and system.min_magnitude is not None
                and event.size.magnitude < system.min_magnitude
            ):
                return self._hold_back(3, "the estimate was below min_magnitude")
            return self._hold_back(4, "the decision rule was not met")
        if last and (len(counted), full, verdict.level, forecast) == (
            last.stations,
            last.full_windows,
            last.level,
            last.forecast,
        ):
            return None
        identity = (last.number, "update") if last else self._identify(event)
        if identity is None:
            return self._hold_back(5, "it was taken for the later waves of another event")
        size, hypocentre = event.size or Size(math.nan), event.hypocentre
        event.alert = Alert(
            system.name,
            identity[0],
            "new" if identity[1] == "new" else "update",
            len(counted),
            full,
            event.lat,
            event.lon,
            hypocentre.depth_km if hypocentre else math.nan,
            hypocentre.origin_s if hypocentre else math.nan,
            size.magnitude,
            size.low,
            size.high,
            *verdict,
            forecast,
            counted.identities,
            system.magnitude.ceiling(event.size) if system.magnitude and event.size else math.inf,
        )
        if not last:
            self._refill_pool(event)
            for stray in [o for o in event.members.values() if not o.fits and o.epicentral_km > STRAY_KM]:
                event.remove(stray)
        return event.alert

    def no_alert_reason(self) -> str:
        """What stopped the event that came nearest to an alert."""
        accepted = {o.station for o in self._accepted}
        if len(accepted) < self.system.min_stations and self._refused:
            ((name, _),) = Counter(self._refused.values()).most_common(1)
            return f"too few picks passed the check {name}"
        return self._furthest[1]

    def catchments(self) -> list[Catchment]:
        """Where and until when further stations could have mattered. The simulation uses it to leave the rest out."""
        association, locator = self.system.association, self.system.locator
        catchments: list[Catchment] = []
        # What only echoes an alert comes to nothing, and a second earthquake among its stations needs no others.
        alerted = [
            event for event in self.events if event.alert and event.hypocentre and event.hypocentre.timed
        ]
        lone = [
            (o.station, o.pick_s + association.patience_s)
            for o in self._pool
            if not o.event and not any(in_coda(event, o.station, o.pick_s) for event in alerted)
        ]
        for event in self.events:
            if event.alert or not any(in_coda(e, event.first_station, event.first_pick_s) for e in alerted):
                full = locator is not None and len(event.members) >= max(
                    locator.max_picks, self.system.min_stations
                )
                full = full and event not in self._beyond_km
                until_s = self._located_s[event] if full else event.first_pick_s + association.patience_s
                lone.append((event.first_station, until_s))
                catchments += [Catchment(*circle, s) for circle, s in self._reviewed_s.get(event, {}).items()]
        stations = self.network_model.stations
        return catchments + [
            Catchment(stations[i].lat, stations[i].lon, association.max_km, s) for i, s in lone
        ]

    def _hold_back(self, stage: int, reason: str) -> Alert | None:
        """Note why there is no alert, if no event has come further."""
        self._furthest = max(self._furthest, (stage, reason))
        return None

    def _observe(self, pick: int) -> Observation:
        """A pick that is heard of for the first time."""
        observation = self._picks[pick] = Observation(
            self.readings, pick, amplitude=self.system.plan.amplitude
        )
        observation.at_station = at_station = self._heard.setdefault(observation.station, [])
        at_station.append(observation)
        return observation

    def _around(self, time_s: float) -> list[Event]:
        memory_s = MEMORY_S + self.system.association.patience_s
        return [
            event for event in self.events if abs(event.first_pick_s - time_s) < memory_s and event.members
        ]

    def _associate(self, observation: Observation, now_s: float) -> None:
        system, pick_s = self.system, observation.pick_s
        if len(self._pool) > CROWDED_POOL:
            memory_s = MEMORY_S + system.association.patience_s
            self._pool[:] = [o for o in self._pool if abs(o.pick_s - pick_s) < memory_s]
        waiting, around = len(self._pool), self._around(pick_s)
        placed = system.association.place(
            observation, around, self._pool, self.network_model, system.min_stations
        )
        if placed is None:
            if len(self._pool) == waiting:
                self._aside[observation] = peak if (peak := observation.peak) > 0 else 0.0
            return
        if not isinstance(placed, Event):
            self._open(placed, around, now_s)
            return
        self._join(placed, [observation])
        if placed.hypocentre is None or self._moves(placed, observation):
            self._locate(placed, now_s)
        else:
            placed.judge(observation, system.association.fits(observation))
        if not observation.fits and system.association.is_tentative(placed):
            # The pick may be right, and the event wrong.
            group = system.association.regroup(
                observation, self._pool, self.network_model, system.min_stations
            )
            if group and any(o.event is placed and o.fits for o in group):
                self._open(group, around, now_s)

    def _open(self, picks: list[Observation], around: list[Event], now_s: float) -> None:
        """Make an event of some picks, and locate it."""
        picks = sorted(picks, key=BY_TIME)
        event = Event(picks[0], self.network_model, self.current_to, self._heard)
        if any(
            e.hypocentre and e.fitting >= 4 and in_coda(e, picks[0].station, picks[0].pick_s) for e in around
        ):
            self._echoes.add(event)
        self.events.append(event)
        self._join(event, picks)
        self._locate(event, now_s)

    def _join(self, event: Event, picks: list[Observation]) -> None:
        robbed = [o.event for o in picks if o.event and o.fits]
        for pick in picks:
            event.add(pick)
        self._pool[:] = [o for o in self._pool if o not in picks]
        for other in robbed:
            if other.alert is None:
                for member in list(other.members.values()):
                    other.remove(member)
            else:
                self._robbed.setdefault(event, []).append(other)

    def _moves(self, event: Event, observation: Observation) -> bool:
        """Whether a pick is among those that locate its event."""
        locator = self.system.locator
        count = max(locator.max_picks, self.system.min_stations) if locator and not event.pinned else 0
        return observation in event.earliest(count)

    def _locate(self, event: Event, now_s: float) -> None:
        """Locate an event, and once more if it then explains picks that were waiting."""
        self._located_s[event] = now_s
        association, locator = self.system.association, self.system.locator
        for last in (False, True):
            hypocentre = locator.locate(event) if locator else None
            if hypocentre is None:
                return
            event.move_to(hypocentre)
            for member in event.members.values():
                event.judge(member, association.fits(member))
            claimed = False
            for pick in [] if last else list(self._pool):
                free = pick.event is None or (pick.event is not event and not pick.fits)
                if (
                    free
                    and abs(pick.pick_s - event.first_pick_s) < MEMORY_S
                    and association.claims(event, pick)
                ):
                    self._join(event, [pick])
                    claimed = True
            if not claimed:
                break
        self._refill_pool(event)

    def _refill_pool(self, event: Event) -> None:
        """A pick that does not fit, or whose event may be chance, may yet be part of another earthquake."""
        tentative = self.system.association.is_tentative(event)
        others = [o for o in self._pool if o.event is not event]
        self._pool[:] = others + [o for o in event.members.values() if tentative or not o.fits]

    def _must_look_farther(self, near: Observations, reach_km: float) -> bool:
        """Whether all the stations within a reach have clipped or broken off too soon to give a magnitude."""
        sizer = self.system.magnitude
        if sizer is None or reach_km >= max(self.system.reach_km) or near.unbroken.any():
            return False
        return all(map(math.isnan, sizer.each_alone(near)))

    def _counted(self, event: Event) -> Counted:
        """Kept from one review to the next, until the event's members or hypocentre change."""
        if event not in self._kept or self._kept[event][0] != event.revision:
            self._kept[event] = event.revision, self._count(event)
        return self._kept[event][1]

    def _count(self, event: Event) -> Counted:
        system, fitting = self.system, Observations([o for o in event.members.values() if o.fits])
        if event.hypocentre is None or not fitting:
            return Counted(fitting, fitting, None)
        distances_km = sorted([o.epicentral_km for o in fitting])
        nearest_km = distances_km[: system.reach_stations][-1] - ROUNDING_KM
        reaches_km = [km for km in system.reach_km if km > self._beyond_km.get(event, 0.0)]
        reach_km = next((km for km in reaches_km if km >= nearest_km), reaches_km[-1])
        if distances_km[-1] <= reach_km + ROUNDING_KM:
            return Counted(fitting, fitting, reach_km)
        near = Observations([o for o in fitting if o.epicentral_km <= reach_km + ROUNDING_KM])
        earliest = event.earliest(max(system.locator.max_picks if system.locator else 0, system.min_stations))
        far = [o for o in earliest if o.fits and o.epicentral_km > reach_km + ROUNDING_KM]
        return Counted(near, Observations([*near, *far]) if far else near, reach_km)

    def _identify(self, event: Event) -> tuple[int, Literal["new", "update"]] | None:
        """The number of an event's first alert: a new one, an earlier event's, or None if it only echoes that one."""
        kin = [
            (self.system.association.relation_to(event, earlier), earlier)
            for earlier in self._around(event.first_pick_s)
            if (earlier.alert and earlier.alert.status != "cancel")
            or (
                not earlier.alert
                and earlier not in self._echoes
                and earlier.first_pick_s < event.first_pick_s
            )
        ]
        if any(relation == "echo" for relation, _ in kin):
            return None
        # An alert goes where its picks have gone.
        kin += [("better", e) for e in self._robbed.get(event, ()) if not (e.members or e.closed)]
        for relation, earlier in reversed(kin):
            if relation != "unrelated" and earlier.alert:
                earlier.closed, event.pinned = True, relation == "grown"
                for member in list(earlier.members.values()) if relation == "better" else ():
                    earlier.remove(member)
                return earlier.alert.number, "update"
        self._alerts += 1
        return self._alerts, "new"
