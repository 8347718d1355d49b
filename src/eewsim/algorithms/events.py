"""The centre's picture of one earthquake, built from readings alone."""

import math
from bisect import insort
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from operator import attrgetter
from typing import Any, Literal, NamedTuple, Protocol, Self

import numpy as np

from eewsim.algorithms.messages import Alert
from eewsim.algorithms.network_model import NetworkModel, arrivals
from eewsim.algorithms.non_triggering import PatchyNetworkModel, is_noisy, sure_magnitude
from eewsim.algorithms.readings import Reading, Readings
from eewsim.arrays import Floats, Ints
from eewsim.earth.geography.geodesy import LocalFrame

NEIGHBOURS = 24
"""Stations around the first one whose silence is taken as evidence."""
LATE_PICK_S = 1.5
"""A pick may be this much later than its wave."""
BUSY_S = 20.0
"""A station that triggered this recently, on whatever, may be unable to trigger again."""

SAME_SHAKING_S = 60.0
"""A pick's peak is compared with that of the station's picks up to this long before."""

BY_TIME = attrgetter("pick_s", "station")


class CurrentTo(Protocol):
    """The time up to which the centre now has a station's data; minus infinity if it has none."""

    def __call__(self, station: int) -> float: ...

    def each(self, stations: Ints) -> Floats:
        """The same for many."""


class _Unbroken(NamedTuple):
    """`CurrentTo`, but only as far as a station's data have had no break since a time."""

    network_model: PatchyNetworkModel
    current_to: CurrentTo
    since_s: float

    def __call__(self, station: int) -> float:
        return min(self.current_to(station), self.network_model.listening_to(station, self.since_s))

    def each(self, stations: Ints) -> Floats:
        return np.array([self(station) for station in stations.tolist()])


class Hypocentre(NamedTuple):
    """In kilometres from the event's first station."""

    east_km: float
    north_km: float
    depth_km: float
    origin_s: float
    timed: bool = True
    """False for a mere guess from which stations triggered, against which picks cannot be judged."""


class Size(NamedTuple):
    """The magnitude estimate that a `Sizer` returns."""

    magnitude: float
    """The estimated magnitude."""
    low: float = math.nan
    """The lower limit of its interval, if the method gives one."""
    high: float = math.nan
    """The upper limit of its interval."""
    length_km: float = 0.0
    """The length of the rupture, for a method that finds a line source."""
    strike_deg: float = 0.0
    """The strike of that line."""


@dataclass(slots=True, eq=False)
class Observation:
    """One station's pick, as seen from the hypocentre that the centre currently estimates."""

    readings: Readings
    pick: int
    """Its position in the `readings`."""
    event: "Event | None" = None
    epicentral_km: float = math.nan
    """The station's distance from the estimated epicentre."""
    hypocentral_km: float = math.nan
    """The station's distance from the estimated hypocentre."""
    s_minus_p_s: float = math.inf
    """The predicted time from P to S at the station."""
    residual_s: float = 0.0
    fits: bool = True
    vs30_m_s: float = math.nan
    """The station's Vs30."""
    phase: Literal["P", "S"] = "P"
    """Only a noisy sensor's pick is ever taken for S."""
    amplitude: tuple[str, float] | None = None
    """The measure that gives its `peak`, and the seconds over which it does."""
    at_station: Sequence["Observation"] = ()
    """Every pick that the centre has from its station."""
    station: int = field(init=False)
    pick_s: float = field(init=False)
    """By the station's clock."""
    identity: tuple[int, float] = field(init=False)
    """Those two."""

    def __post_init__(self) -> None:
        self.station, self.pick_s = self.identity = self.readings.identity(self.pick)

    @classmethod
    def of(cls, reading: Reading, **fields: Any) -> Self:
        """The observation of a reading that will grow no more."""
        return cls(Readings.of([reading]), 0, **fields)

    @property
    def reading(self) -> Reading:
        """The pick and its measures so far."""
        return self.readings[self.pick]

    @property
    def peak(self) -> float:
        """The method's measure of amplitude so far, in the P window."""
        return self.readings.p_value(self.pick, *self.amplitude) if self.amplitude else math.nan

    @property
    def previous_peak(self) -> float:
        """The largest of the same among the station's recent picks."""
        if self.amplitude is None:
            return math.nan
        measure, within_s = self.amplitude
        # An earlier pick's window may run on into this one's waves.
        peaks = [
            self.readings.p_value(other.pick, measure, min(within_s, before_s - 0.2))
            for other in self.at_station[-10:]
            if 0 < (before_s := self.pick_s - other.pick_s) < SAME_SHAKING_S
        ]
        return max([peak for peak in peaks if peak > 0], default=math.nan)


class Event:
    """Picks that seem to belong together, and what has been made of them so far."""

    def __init__(
        self,
        first: Observation,
        network_model: NetworkModel,
        current_to: CurrentTo,
        heard: Mapping[int, Sequence[Observation]] | None = None,
    ) -> None:
        """`heard` is every pick that the centre has, by station."""
        if isinstance(network_model, PatchyNetworkModel):
            current_to = _Unbroken(network_model, current_to, first.pick_s)
        self.network_model = network_model
        self.current_to = current_to
        self.heard = {} if heard is None else heard
        self.first_station, self.first_pick_s = first.station, first.pick_s
        station = network_model.stations[first.station]
        self.frame = LocalFrame(station.lat, station.lon)
        self.east_km, self.north_km = network_model.points.east_north_km(station.lat, station.lon)
        self.members: dict[int, Observation] = {}
        self.hypocentre: Hypocentre | None = None
        self.lat = self.lon = math.nan
        self.size: Size | None = None
        self.changed = True
        self.alert: Alert | None = None
        """The last one issued."""
        self.solutions: set[int] = set()
        """Those made before its first alert, by their number of stations."""
        self.closed = False
        self.pinned = False
        """It carries on another event's alert, and is not located again."""
        self.fitting = 0
        """How many of its picks agree with its hypocentre."""
        self.revision = 0
        """It rises whenever its members or its hypocentre change."""
        self._by_time: list[Observation] = []
        self._expected: Floats = np.empty((0, 3))
        self._neighbours: list[int] | None = None
        self._around: list[int] | None = None

    def remove(self, observation: Observation) -> None:
        del self.members[observation.station]
        self._by_time.remove(observation)
        self.fitting, self.revision = self.fitting - observation.fits, self.revision + 1
        observation.event, observation.fits, observation.phase = None, True, "P"

    def add(self, observation: Observation) -> None:
        """The pick leaves any other event, and takes the place of its station's earlier one."""
        for leaving in (observation, self.members.get(observation.station)):
            if leaving and leaving.event:
                leaving.event.remove(leaving)
        observation.event = self
        observation.vs30_m_s = self.network_model.stations[observation.station].vs30_m_s
        self.members[observation.station] = observation
        insort(self._by_time, observation, key=BY_TIME)
        self.fitting, self.revision = self.fitting + observation.fits, self.revision + 1
        self._place(observation)

    def judge(self, member: Observation, fits: bool) -> None:
        """Say whether a member agrees with the hypocentre."""
        self.fitting, self.revision = self.fitting + fits - member.fits, self.revision + 1
        member.fits = fits

    def move_to(self, hypocentre: Hypocentre) -> None:
        if hypocentre == self.hypocentre:
            return
        self.hypocentre, self._around, self.revision = hypocentre, None, self.revision + 1
        (east_km, north_km, depth_km, origin_s, _), model = hypocentre, self.network_model
        source = float(east_km), float(north_km), float(origin_s)
        self._expected = arrivals(
            self.east_km, self.north_km, model.static_s, *model.curves(depth_km), source
        )
        self.lat, self.lon = self.frame.place(complex(hypocentre.east_km, hypocentre.north_km))
        for observation in self.members.values():
            self._place(observation)

    def earliest(self, count: int) -> list[Observation]:
        """The first picks, one from each site."""
        firsts: dict[int, Observation] = {}
        site = self.network_model.site
        for observation in self._by_time:
            if len(firsts) >= count:
                break
            firsts.setdefault(site[observation.station], observation)
        return list(firsts.values())

    def neighbours(self) -> list[int]:
        """The stations nearest to the first, nearest first."""
        if self._neighbours is None:
            self._neighbours = self.nearest(0.0, 0.0)
        return self._neighbours

    def around_epicentre(self) -> list[int]:
        """The stations nearest to the epicentre, nearest first."""
        if self._around is None:
            self._around = self.nearest(*self.hypocentre[:2]) if self.hypocentre else self.neighbours()
        return self._around

    def nearest(self, east_km: float, north_km: float, count: int = NEIGHBOURS) -> list[int]:
        """The stations nearest to a point, nearest first."""
        squared: Floats = (self.east_km - east_km) ** 2 + (self.north_km - north_km) ** 2
        near = np.flatnonzero(squared <= np.partition(squared, min(count, squared.size) - 1)[:count].max())
        return near[np.argsort(squared[near], kind="stable")][:count].tolist()

    def quiet_to(self, station: int) -> float:
        """The time up to which a station that is no member would have triggered on P; minus infinity for none."""
        picks, stations = self.heard.get(station, ()), self.network_model.stations
        recent_s = [o.pick_s for o in picks if o.pick_s > self.first_pick_s - BUSY_S]
        until_s = min(recent_s) - LATE_PICK_S if recent_s else math.inf
        if until_s < self.first_pick_s - LATE_PICK_S:
            return -math.inf
        own = stations[station]
        if not is_noisy(own) or (self.size and self.size.magnitude >= sure_magnitude(own)):
            return min(until_s, self.current_to(station))
        # P is known to stand out of such noise only as far out as a sensor like it has picked it.
        alike_s = (
            o.pick_s
            for o in self.members.values()
            if o.phase == "P" and stations[o.station].sensor.self_noise_db > own.sensor.self_noise_db - 10
        )
        last_s = max(alike_s, default=-math.inf)
        return min(last_s, until_s, self.current_to(station)) if last_s > -math.inf else last_s

    def expected(self, station: int) -> list[float]:
        """A station's distance from the epicentre, and when P and S should reach it."""
        return self._expected[station].tolist()

    def _place(self, observation: Observation) -> None:
        if self.hypocentre is None:
            return
        distance_km, p_s, s_s = self.expected(observation.station)
        observation.epicentral_km = distance_km
        observation.hypocentral_km = math.hypot(distance_km, self.hypocentre.depth_km)
        observation.s_minus_p_s = s_s - p_s
        pick_s, timed = observation.pick_s, self.hypocentre.timed
        late = timed and pick_s > max(s_s - 1.0, (p_s + s_s) / 2)
        observation.phase = (
            "S" if late and is_noisy(self.network_model.stations[observation.station]) else "P"
        )
        observation.residual_s = pick_s - (s_s if observation.phase == "S" else p_s) if timed else 0.0
