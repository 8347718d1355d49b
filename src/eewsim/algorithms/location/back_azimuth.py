"""An epicentre from single stations: a direction and a distance from each."""

import math
from statistics import median
from typing import Annotated, Literal

from pydantic import Field

from eewsim.algorithms.events import Event, Hypocentre, Observation
from eewsim.algorithms.location.locator import GridSearch
from eewsim.algorithms.readings import Reading
from eewsim.scenario.schema.base import Strict

CLOSE_S = 0.5
"""Picks this close in time say nothing of which station is the nearer."""


class DistanceRelation(Strict):
    """log10 of the epicentral distance in km = intercept + Σ slope · log10(measure)."""

    slopes: Annotated[dict[str, float], Field(min_length=1)]
    """The slope of each measure, by its name under `measures`."""
    intercept: float
    """The constant term."""

    def distance_km(self, reading: Reading) -> float:
        """NaN if a measure is unknown."""
        values = [(slope, reading.p_value(measure)) for measure, slope in self.slopes.items()]
        logs = (slope * math.log10(value) if value > 0 else math.nan for slope, value in values)
        return 10 ** min(self.intercept + sum(logs), 5.0)


class FromBackAzimuths(GridSearch):
    """Each station finds an epicentre from its own back azimuth and distance, and the median of these is used.

    The measures are read when a pick is accepted, so a check should hold the pick back until they are ready. With
    `use_silent`, a station's epicentre is kept nearer to it than to any silent station. If no station can give a
    direction, the epicentre is put in the middle of the triggered ones.
    """

    kind: Literal["bearing"] = "bearing"  # type: ignore[assignment]
    from_picks: Annotated[int, Field(ge=1)] = 3
    """From this many picks on, a grid search on arrival times takes over."""
    back_azimuth: str = "back_azimuth_deg"
    """The name of the measure that holds the back azimuth."""
    distance: DistanceRelation
    """The relation that gives the epicentral distance from a station's measures."""

    @property
    def needs(self) -> set[str]:
        return {self.back_azimuth, *self.distance.slopes}

    def locate(self, event: Event) -> Hypocentre:
        earliest = event.earliest(self.max_picks)
        if len(earliest) >= self.from_picks:
            return super().locate(event)
        fixes = [fix for o in earliest if not math.isnan(sum(fix := self._fix(event, o)))]
        if not fixes:
            return self.amid(event, earliest)
        east_km, north_km, origin_s = (median(values) for values in zip(*fixes, strict=True))
        return Hypocentre(east_km, north_km, self.depth_km, origin_s, timed=False)

    def _fix(self, event: Event, observation: Observation) -> tuple[float, float, float]:
        """East, north and origin time by one station."""
        reading = observation.reading
        distance_km, azimuth = (
            self.distance.distance_km(reading),
            math.radians(reading.p_value(self.back_azimuth)),
        )
        if math.isnan(distance_km + azimuth):
            return math.nan, math.nan, math.nan
        sin, cos = math.sin(azimuth), math.cos(azimuth)
        distance_km = min(distance_km, self.reach_km, self._territory_km(event, reading, sin, cos))
        return (
            event.east_km.item(reading.station) + distance_km * sin,
            event.north_km.item(reading.station) + distance_km * cos,
            reading.pick_s - event.network_model.curves(self.depth_km).at(distance_km)[0],
        )

    def _territory_km(self, event: Event, reading: Reading, sin: float, cos: float) -> float:
        """How far along a bearing the source may lie before P would have reached some other station first."""
        limit_km = math.inf
        for other in event.neighbours() if self.use_silent else ():
            east_km = event.east_km.item(other) - event.east_km.item(reading.station)
            north_km = event.north_km.item(other) - event.north_km.item(reading.station)
            ahead_km = east_km * sin + north_km * cos
            if ahead_km > 0 and (halfway_km := (east_km**2 + north_km**2) / (2 * ahead_km)) < limit_km:
                member = event.members.get(other)
                if (member.pick_s if member else event.quiet_to(other)) >= reading.pick_s - CLOSE_S:
                    limit_km = halfway_km
        return limit_km
