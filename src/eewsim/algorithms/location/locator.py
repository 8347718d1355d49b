"""Where the earthquake is."""

from functools import lru_cache
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from eewsim.algorithms.events import Event, Hypocentre, Observation
from eewsim.algorithms.location.gridsearch import search
from eewsim.algorithms.network_model import NetworkModel
from eewsim.algorithms.non_triggering import is_noisy
from eewsim.processing.parts import Part
from eewsim.scenario.schema.base import Positive

DEPTHS_KM = (
    *(2.0, 5.0, 8.0, 11.0, 14.0, 18.0, 23.0, 30.0, 40.0, 55.0, 75.0),
    *(100.0, 140.0, 200.0, 300.0, 400.0, 500.0, 600.0, 700.0),
)
DEEP_KM = 40.0
CLEAR_GAIN = 3.0
"""In log likelihood."""
LONE_LEAD_S, STRAY_COST = 1.5, 1.5
"""A first pick that leads the next by this much may be a stray, at this cost in log likelihood."""
SILENCE_S = 3.0
"""Silence counts up to this long after the last pick. Farther stations may be out of a small earthquake's reach."""


class Locator(Part):
    """A locator finds an event's hypocentre, and does so again whenever its earliest picks change."""

    max_picks: Annotated[int, Field(ge=1, le=200)] = 12
    """Only this many of the earliest picks are used."""
    depth_km: Annotated[float, Field(ge=0, le=700)] = 8.0
    """The depth that is assumed until there are enough picks to find it."""

    def locate(self, event: Event) -> Hypocentre | None:
        """Estimate the hypocentre and origin time from the event's picks. Returns None if they cannot tell."""
        raise NotImplementedError

    def amid(self, event: Event, picks: list[Observation]) -> Hypocentre:
        """The mean position of some stations, with the origin time that the first of them implies."""
        stations = [o.station for o in picks]
        east_km, north_km = float(event.east_km[stations].mean()), float(event.north_km[stations].mean())
        distance_km = float(
            np.hypot(event.east_km[stations[0]] - east_km, event.north_km[stations[0]] - north_km)
        )
        travel_s, _ = event.network_model.curves(self.depth_km).at(distance_km)
        return Hypocentre(east_km, north_km, self.depth_km, picks[0].pick_s - travel_s, timed=False)


class GridSearch(Locator):
    """A coarse-to-fine search on arrival times, which also keeps clear of stations that have not yet triggered."""

    kind: Literal["grid"] = "grid"
    fixed_depth: bool = False
    """Always use `depth_km`. Otherwise the depth is searched for once there are five picks."""
    unless_deep: bool = False
    """With `fixed_depth`, still allow a depth of 40 km or more if six or more picks clearly require it."""
    reach_km: Positive = 200.0
    """How far from the first station the search goes."""
    use_silent: bool = True
    """Whether to use stations that have not triggered, as evidence that the P wave has not yet reached them."""
    from_picks: Annotated[int, Field(ge=1)] = 1
    """The grid search starts at this many picks. With fewer, `grid` puts the epicentre in the middle of the triggered
    stations, as Allen (2004) does with fewer than 4."""

    def locate(self, event: Event) -> Hypocentre:
        earliest = event.earliest(self.max_picks)
        if len(earliest) < self.from_picks:
            return self.amid(event, earliest)
        cost, hypocentre = self._search(event, earliest, event.first_station)
        if len(earliest) >= 5 and _stands_alone(earliest[:5], event.network_model):
            # The search leans on the first pick, so a stray one must be tried without.
            other_cost, other = self._search(event, earliest[1:], earliest[1].station)
            return other if other_cost + STRAY_COST < cost else hypocentre
        return hypocentre

    def _search(self, event: Event, earliest: list[Observation], centre: int) -> tuple[float, Hypocentre]:
        """The best hypocentre for some picks within reach of the station `centre`, after its cost."""
        at_km = event.east_km.item(centre), event.north_km.item(centre)
        network_model, reluctance = event.network_model, 0.0
        depths_km: tuple[float, ...] = (self.depth_km,)
        if not self.fixed_depth and len(earliest) >= 5:
            depths_km = tuple(sorted({self.depth_km, *DEPTHS_KM}))
        elif self.unless_deep and len(earliest) >= 6:
            depths_km = tuple(sorted({self.depth_km, *(km for km in DEPTHS_KM if km >= DEEP_KM)}))
            reluctance = CLEAR_GAIN
        picks = [(o.station, o.pick_s) for o in earliest]
        witnesses = self._witnesses(event, picks, centre) if self.use_silent else []
        silent = [
            (station, min(event.quiet_to(station), picks[-1][1] + SILENCE_S))
            for station in witnesses
            if station not in event.members
        ]
        noisy = [is_noisy(network_model.stations[station]) and len(picks) >= 4 for station, _ in picks]
        p_table = network_model.p_table(depths_km)
        east_km, north_km, depth, origin_s, cost = search(
            np.column_stack((_rows(event, picks, at_km), noisy)),
            _rows(event, [row for row in silent if row[1] > picks[0][1]], at_km),
            (p_table, _s_table(network_model, depths_km) if any(noisy) else p_table),
            np.array(depths_km),
            depths_km.index(self.depth_km),
            self.reach_km,
            reluctance,
        ).tolist()
        return cost, Hypocentre(
            east_km + at_km[0], north_km + at_km[1], depths_km[int(depth)], origin_s, timed=len(picks) >= 3
        )

    def _witnesses(self, event: Event, picks: list[tuple[int, float]], centre: int) -> list[int]:
        """The first station's neighbours; and those amid the picks, if these lie far apart, as two earthquakes' do."""
        stations = [station for station, _ in picks]
        at_km = event.east_km.item(centre), event.north_km.item(centre)
        neighbours = event.neighbours() if centre == event.first_station else event.nearest(*at_km)
        if len(picks) < 3 or set(neighbours).issuperset(stations):
            return neighbours
        middle = (
            (axis[stations].min() + axis[stations].max()) / 2 for axis in (event.east_km, event.north_km)
        )
        return list(
            dict.fromkeys(neighbours + event.nearest(next(middle), next(middle), len(neighbours) // 2))
        )


def _stands_alone(picks: list[Observation], network_model: NetworkModel) -> bool:
    """Whether the first of some picks is well before the second, or farther from it than all the others are."""
    first, second, *others = picks
    first_km, *others_km = (network_model.apart_km(second.station, r.station) for r in (first, *others))
    return second.pick_s - first.pick_s > LONE_LEAD_S or first_km > max(others_km)


@lru_cache(maxsize=8)
def _s_table(network_model: NetworkModel, depths_km: tuple[float, ...]) -> np.ndarray:
    return np.array([network_model.curves(depth_km).s for depth_km in depths_km])


def _rows(event: Event, times: list[tuple[int, float]], at_km: tuple[float, float]) -> np.ndarray:
    east_km, north_km, static_s = event.east_km.item, event.north_km.item, event.network_model.static_s.item
    return np.array(
        [(east_km(i) - at_km[0], north_km(i) - at_km[1], time_s - static_s(i)) for i, time_s in times]
    ).reshape(-1, 3)
