"""The estimation chain: readings in, alerts out. It keeps no clock and sees nothing but what it is given."""

import math
from dataclasses import replace
from typing import Literal, NamedTuple

from eewsim.algorithms.decision import Evidence, Verdict
from eewsim.algorithms.events import CurrentTo, Event, Observation, Size
from eewsim.algorithms.knowledge import Knowledge
from eewsim.algorithms.messages import Alert, Reading
from eewsim.algorithms.system import System

GROWTH = 0.3
"""An event in the waves of one that has alerted is reported only if it is this much larger."""
SECOND_EARTHQUAKE = 1.0
"""If it is this much larger, and the first was too small to last, it is a new alert and not an update."""
LASTING_MAGNITUDE = 5.5


class Interest(NamedTuple):
    """A pick from inside this circle, had it come by `until_s`, could have changed the result."""

    lat: float
    lon: float
    radius_km: float
    until_s: float


class Tracker:
    """Runs one method on one network's readings."""

    def __init__(self, system: System, knowledge: Knowledge, current_to: CurrentTo) -> None:
        self.system, self.knowledge, self.current_to = system, knowledge, current_to
        self.events: list[Event] = []
        self._pool: list[Observation] = []
        self._picks: dict[tuple[int, float], Observation] = {}
        self._accepted: set[Observation] = set()
        self._alerts = 0
        self._located_s: dict[Event, float] = {}
        self._reviewed_s: dict[tuple[float, float, float], float] = {}

    def receive(self, reading: Reading, now_s: float) -> Event | None:
        """Take in a reading, and return the event that it changed. An old or repeated one changes nothing."""
        observation = self._picks.get((reading.station, reading.pick_s))
        if observation is None:
            observation = self._picks[reading.station, reading.pick_s] = Observation(reading)
        elif reading.series.shape[1] <= observation.reading.series.shape[1]:
            return None
        else:
            if observation.reading.p_seconds < self.system.plan.p_window_s:
                observation.sized = None
            observation.reading = reading
        if observation not in self._accepted:
            if not all(check.accepts_pick(reading) for check in self.system.checks.values()):
                return None
            self._accepted.add(observation)
            self._associate(observation, now_s)
        elif observation.event and self.system.locator and self.system.locator.uses_measures:
            self._locate(observation.event, now_s)
        if observation.event:
            observation.event.changed = True
        return observation.event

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
        near, counted = self._observations(event, now_s)
        if not counted or (not last and len(counted) < system.min_stations):
            return None
        if system.magnitude and near:
            event.size = system.magnitude.size_event(event, near) or event.size
        if not last and not all(check.accepts_event(event, counted) for check in system.checks.values()):
            return None
        full = sum(0 < system.plan.p_window_s <= o.reading.p_seconds + 1e-6 for o in near)
        verdict = system.decision.verdict(
            Evidence(event, near, full, system.min_stations, system.min_magnitude)
        )
        verdict = verdict or (Verdict(last.level, last.audience) if last else None)
        forecast = system.shaking.forecast(event, near) if verdict else None
        if verdict is None or forecast is None:
            return None
        if last and (forecast, verdict.level, len(counted), full) == (
            last.forecast,
            last.level,
            last.stations,
            last.full_windows,
        ):
            return None
        identity = (last.number, "update") if last else self._identify(event)
        if identity is None:
            return None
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
            tuple((o.reading.station, o.reading.pick_s) for o in counted),
        )
        return event.alert

    def interests(self) -> list[Interest]:
        """Where and until when further stations could have mattered. The simulation uses it to leave the rest out."""
        association, locator = self.system.association, self.system.locator
        interests = [Interest(*circle, until_s) for circle, until_s in self._reviewed_s.items()]
        lone = [
            (o.reading.station, o.reading.pick_s + association.patience_s) for o in self._pool if not o.event
        ]
        for event in self.events:
            full = locator is not None and len(event.members) >= max(
                locator.max_picks, self.system.min_stations
            )
            until_s = self._located_s[event] if full else event.first_pick_s + association.patience_s
            lone.append((event.first_station, until_s))
        stations = self.knowledge.stations
        return interests + [
            Interest(stations[i].lat, stations[i].lon, association.max_km, s) for i, s in lone
        ]

    def _associate(self, observation: Observation, now_s: float) -> None:
        system = self.system
        placed = system.association.place(
            observation, self.events, self._pool, self.knowledge, system.min_stations
        )
        if placed is None:
            return
        if isinstance(placed, Event):
            event, joining = placed, [observation]
        else:
            joining = sorted(placed, key=lambda o: (o.reading.pick_s, o.reading.station))
            event = Event(joining[0].reading, self.knowledge, self.current_to)
            self.events.append(event)
        for member in joining:
            if member.event:
                member.event.members.pop(member.reading.station, None)
            event.add(member)
        self._pool[:] = [o for o in self._pool if o not in joining]
        picks = max(system.locator.max_picks, system.min_stations) if system.locator else 0
        if event.hypocentre is None or observation in event.earliest(picks):
            self._locate(event, now_s)
        else:
            observation.fits = system.association.fits(observation)

    def _locate(self, event: Event, now_s: float) -> None:
        self._located_s[event] = now_s
        hypocentre = self.system.locator.locate(event) if self.system.locator else None
        if hypocentre is None:
            return
        event.move_to(hypocentre)
        for member in event.members.values():
            member.fits = self.system.association.fits(member)
            # A pick that does not fit may yet be the first of another earthquake.
            if not member.fits and member not in self._pool:
                self._pool.append(member)
            elif member.fits and member in self._pool:
                self._pool.remove(member)

    def _observations(self, event: Event, now_s: float) -> tuple[list[Observation], list[Observation]]:
        """The fitting picks near enough to size the event, and those together with the earliest, which count too."""
        fitting = [o for o in event.members.values() if o.fits]
        if event.hypocentre is None or not fitting:
            return fitting, fitting
        nearest_km = min(o.epicentral_km for o in fitting)
        reach_km = next((km for km in self.system.reach_km if km >= nearest_km), self.system.reach_km[-1])
        self._reviewed_s[event.lat, event.lon, reach_km] = now_s
        near = [o for o in fitting if o.epicentral_km <= reach_km]
        if len(near) == len(fitting):
            return near, near
        earliest = event.earliest(
            max(self.system.locator.max_picks if self.system.locator else 0, self.system.min_stations)
        )
        return near, near + [o for o in earliest if o.fits and o.epicentral_km > reach_km]

    def _identify(self, event: Event) -> tuple[int, Literal["new", "update"]] | None:
        """The number of an event's first alert: a new one, an earlier event's, or None if it only echoes that one."""
        for earlier in reversed(self.events):
            alert = earlier.alert
            if (
                alert is None
                or alert.status == "cancel"
                or not self.system.association.follows(event, earlier)
            ):
                continue
            growth = (event.size.magnitude if event.size else math.nan) - alert.magnitude
            if not growth >= GROWTH:
                return None
            if alert.magnitude >= LASTING_MAGNITUDE:
                earlier.closed = True
                return alert.number, "update"
            if growth < SECOND_EARTHQUAKE:
                return None
        self._alerts += 1
        return self._alerts, "new"
