"""Where the earthquake is."""

from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from eewsim.algorithms.events import Event, Hypocentre, Observation
from eewsim.algorithms.gridsearch import search
from eewsim.processing.parts import Part
from eewsim.scenario.base import Positive

DEPTHS_KM = (2.0, 5.0, 8.0, 11.0, 14.0, 18.0, 23.0, 30.0, 40.0, 55.0, 75.0, 100.0, 140.0, 200.0)
SILENCE_S = 3.0
"""Silence counts up to this long after the last pick. Farther stations may be out of a small earthquake's reach."""


class Locator(Part):
    """Finds an event's hypocentre each time its earliest picks change."""

    max_picks: Annotated[int, Field(ge=1, le=200)] = 12
    """Only this many of the earliest picks are used."""
    depth_km: Annotated[float, Field(ge=0, le=700)] = 8.0
    """The depth that is assumed until the picks can tell."""

    @property
    def uses_measures(self) -> bool:
        """True if the hypocentre must be found again when a reading grows, not only when a pick comes."""
        return False

    def locate(self, event: Event) -> Hypocentre | None:
        raise NotImplementedError

    def amid(self, event: Event, picks: list[Observation]) -> Hypocentre:
        """The mean position of some stations, with the origin time that the first of them implies."""
        stations = [o.reading.station for o in picks]
        east_km, north_km = float(event.east_km[stations].mean()), float(event.north_km[stations].mean())
        distance_km = float(
            np.hypot(event.east_km[stations[0]] - east_km, event.north_km[stations[0]] - north_km)
        )
        travel_s, _ = event.knowledge.curves(self.depth_km).at(distance_km)
        return Hypocentre(east_km, north_km, self.depth_km, picks[0].reading.pick_s - travel_s, timed=False)


class GridSearch(Locator):
    """A coarse-to-fine search on arrival times, which also keeps clear of stations that have not yet triggered."""

    kind: Literal["grid"] = "grid"
    fixed_depth: bool = False
    """Keep to `depth_km`. Otherwise the depth is searched from five picks on."""
    reach_km: Positive = 200.0
    """How far from the first station the search goes."""
    use_silent: bool = True
    from_picks: Annotated[int, Field(ge=1)] = 1
    """With fewer picks than this, the event is put amid their stations (Allen 2004 has 4)."""

    def locate(self, event: Event) -> Hypocentre:
        earliest = event.earliest(self.max_picks)
        if len(earliest) < self.from_picks:
            return self.amid(event, earliest)
        free = len(earliest) >= 5 and not self.fixed_depth
        depths_km = tuple(sorted({self.depth_km, *DEPTHS_KM})) if free else (self.depth_km,)
        picks = [(o.reading.station, o.reading.pick_s) for o in earliest]
        silent = [
            (station, min(event.current_to(station), picks[-1][1] + SILENCE_S))
            for station in (event.neighbours() if self.use_silent else ())
            if station not in event.members
        ]
        east_km, north_km, depth, origin_s = search(
            _rows(event, picks),
            _rows(event, [row for row in silent if row[1] > picks[0][1]]),
            event.knowledge.p_table(depths_km),
            np.array(depths_km),
            depths_km.index(self.depth_km),
            self.reach_km,
        ).tolist()
        return Hypocentre(east_km, north_km, depths_km[int(depth)], origin_s, timed=len(picks) >= 3)


def _rows(event: Event, times: list[tuple[int, float]]) -> np.ndarray:
    east_km, north_km, static_s = event.east_km.item, event.north_km.item, event.knowledge.static_s.item
    return np.array([(east_km(i), north_km(i), time_s - static_s(i)) for i, time_s in times]).reshape(-1, 3)
