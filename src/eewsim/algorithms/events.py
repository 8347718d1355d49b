"""The centre's picture of one earthquake, built from readings alone."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from eewsim.algorithms.knowledge import Knowledge
from eewsim.algorithms.messages import Alert, Reading
from eewsim.arrays import Floats
from eewsim.earth.geodesy import LocalFrame

NEIGHBOURS = 24
"""Stations around the first one whose silence is taken as evidence."""

CurrentTo = Callable[[int], float]
"""The time up to which the centre now has a station's data; minus infinity if it has none."""


class Hypocentre(NamedTuple):
    """In kilometres from the event's first station."""

    east_km: float
    north_km: float
    depth_km: float
    origin_s: float
    timed: bool = True
    """False for a mere guess from which stations triggered, against which picks cannot be judged."""


class Size(NamedTuple):
    """A magnitude, with its interval and its line source where the method gives them."""

    magnitude: float
    low: float = math.nan
    high: float = math.nan
    length_km: float = 0.0
    strike_deg: float = 0.0


@dataclass(slots=True, eq=False)
class Observation:
    """A pick as seen from the hypocentre that the centre holds."""

    reading: Reading
    event: "Event | None" = None
    epicentral_km: float = math.nan
    hypocentral_km: float = math.nan
    s_minus_p_s: float = math.inf
    residual_s: float = 0.0
    fits: bool = True
    vs30_m_s: float = math.nan
    sized: tuple[float, float] | None = None
    """The station's magnitude and its weight, kept until its P data or the hypocentre change."""


class Event:
    """Picks that seem to belong together, and what has been made of them so far."""

    def __init__(self, first: Reading, knowledge: Knowledge, current_to: CurrentTo) -> None:
        self.knowledge = knowledge
        self.current_to = current_to
        self.first_station, self.first_pick_s = first.station, first.pick_s
        station = knowledge.stations[first.station]
        self.frame = LocalFrame(station.lat, station.lon)
        self.east_km, self.north_km = knowledge.points.east_north_km(station.lat, station.lon)
        self.members: dict[int, Observation] = {}
        self.hypocentre: Hypocentre | None = None
        self.lat = self.lon = math.nan
        self.size: Size | None = None
        self.changed = True
        self.alert: Alert | None = None
        """The last one issued."""
        self.closed = False
        self._neighbours: list[int] | None = None

    def add(self, observation: Observation) -> None:
        observation.event = self
        observation.vs30_m_s = self.knowledge.stations[observation.reading.station].vs30_m_s
        self.members[observation.reading.station] = observation
        self._place(observation)

    def move_to(self, hypocentre: Hypocentre) -> None:
        self.hypocentre = hypocentre
        lat, lon = self.frame.to_lat_lon(hypocentre.east_km, hypocentre.north_km)
        self.lat, self.lon = float(lat), float(lon)
        for observation in self.members.values():
            self._place(observation)

    def earliest(self, count: int) -> list[Observation]:
        return sorted(self.members.values(), key=lambda o: (o.reading.pick_s, o.reading.station))[:count]

    def neighbours(self) -> list[int]:
        """The stations nearest to the first, nearest first."""
        if self._neighbours is None:
            squared: Floats = self.east_km**2 + self.north_km**2
            near = (
                np.argpartition(squared, NEIGHBOURS)[:NEIGHBOURS]
                if squared.size > NEIGHBOURS
                else range(squared.size)
            )
            self._neighbours = sorted(map(int, near), key=lambda station: (squared[station], station))
        return self._neighbours

    def expected(self, station: int) -> tuple[float, float, float]:
        """A station's distance from the epicentre, and when P and S should reach it."""
        assert self.hypocentre is not None
        east_km, north_km, depth_km, origin_s, _ = self.hypocentre
        distance_km = math.hypot(self.east_km.item(station) - east_km, self.north_km.item(station) - north_km)
        p_s, s_s = self.knowledge.curves(depth_km).at(distance_km)
        start_s = origin_s + self.knowledge.static_s.item(station)
        return distance_km, start_s + p_s, start_s + s_s

    def _place(self, observation: Observation) -> None:
        if self.hypocentre is None:
            return
        distance_km, p_s, s_s = self.expected(observation.reading.station)
        observation.epicentral_km = distance_km
        observation.hypocentral_km = math.hypot(distance_km, self.hypocentre.depth_km)
        observation.s_minus_p_s = s_s - p_s
        observation.residual_s = observation.reading.pick_s - p_s if self.hypocentre.timed else 0.0
        observation.sized = None
