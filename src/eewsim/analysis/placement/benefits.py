"""What each earthquake's first alert is worth, tabulated against the time at which it comes."""

from collections.abc import Callable, Iterator, Sequence
from copy import copy
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from eewsim.analysis.placement.correction import Correction, predictors
from eewsim.arrays import Bools, Floats, Ints
from eewsim.earth.geography.geodesy import WGS84, Points
from eewsim.earth.geography.places import Places
from eewsim.earth.shaking.sites import Shaking
from eewsim.earth.sources.earthquake import Earthquake
from eewsim.earth.traveltimes.tables import travel_times
from eewsim.scenario.delays import Reach
from eewsim.scenario.schema.audience import User
from eewsim.scenario.schema.optimization import Objective
from eewsim.scoring.alert_area import scale_and_level
from eewsim.world.world import World

LATEST_S = 120.0
"""An alert this long after P reaches the epicentre is as good as none."""
NODES_S = LATEST_S * np.linspace(0.0, 1.0, 256) ** 2
"""Closest together where alerts are early and seconds matter most."""
MOST_PLACES = 3000
_DEADLINES_S = 2 * LATEST_S * np.linspace(0.0, 1.0, 768) ** 2
_BETWEEN_DEADLINES_S = (_DEADLINES_S[1:] + _DEADLINES_S[:-1]) / 2
_BOREHOLE_S = 1.0  # a deep sensor feels P before the epicentre does


@dataclass(frozen=True)
class Goal:
    """What counts as a benefit. `user.needs_s` is the warning that people must have."""

    objective: Objective
    user: User
    every_earthquake: bool = False
    """For sites that nothing shakes past the threshold: count their warning all the same."""

    @property
    def counts_people(self) -> bool:
        return self.objective in ("people", "casualties")

    def places(self, world: World) -> Places:
        """Where the benefit is reckoned. The alert's time needs no place."""
        if self.counts_people:
            return world.population
        return world.sites if self.objective == "sites" else Places.at([], [])

    def shaken(self, shaking: Shaking) -> Bools:
        scale, level = scale_and_level(self.user.threshold)
        return getattr(shaking, scale) >= (-np.inf if self.every_earthquake else level)

    def at_stake(self, world: World, shaking: Shaking) -> Floats:
        """What each of the `places` adds to the total that benefits are divided by."""
        if self.objective == "casualties":
            return world.population.people * world.fatality_curves.rate(shaking.mmi)
        return self.shaken(shaking) * (world.population.people if self.objective == "people" else 1.0)

    def deadline_s(self, shaking: Shaking) -> Floats:
        """When each place must have the alert. Deaths below the user's threshold count their warning until S."""
        if not self.counts_people:
            return shaking.s_arrival_s
        passed_s = shaking.exceedance_s(*scale_and_level(self.user.threshold))
        return np.where(np.isnan(passed_s), shaking.s_arrival_s, passed_s) - self.user.needs_s

    def worth(self, spare_s: Floats, reach: Reach) -> Floats:
        """The benefit to one person or site of an alert that is issued this long before the deadline."""
        spare_s = np.fmax(spare_s, -1.0)
        return (
            reach.share_within(spare_s) if self.counts_people else np.maximum(spare_s - reach.median_s, 0.0)
        )


class Shaken(NamedTuple):
    """The places at which one earthquake puts anything at stake."""

    places: Ints
    counts: Floats
    """The people, deaths or sites at each."""
    deadline_s: Floats
    epicentral_km: Floats
    margin: Floats
    """The true median shaking less the alert's threshold: in intensity, or else in natural log."""

    def some(self, which: Ints) -> "Shaken":
        return Shaken._make(column[which] for column in self)


_AT_THE_EPICENTRE = Shaken(np.zeros(1, np.int64), np.ones(1), np.zeros(1), np.zeros(1), np.zeros(1))


class Benefits:
    """Earthquakes, each with the deadlines of those whom it shakes. These hold for any design."""

    def __init__(
        self, world: World, quakes: Sequence[Earthquake], goal: Goal, tick: Callable[[], None] | None = None
    ) -> None:
        self.quakes, self.goal, self.times = quakes, goal, travel_times(world.velocity)
        self.epicentres = Points([q.lat for q in quakes], [q.lon for q in quakes])
        self.depth_km, self.magnitude, self.weights = (
            np.array([getattr(q, name) for q in quakes], float)
            for name in ("depth_km", "magnitude", "annual_rate")
        )
        self.start_s = self.times.p_s(self.depth_km, 0.0) - _BOREHOLE_S
        """The time from which each earthquake's nodes count."""
        self.population = (
            coarsened(world.population, MOST_PLACES) if goal.counts_people else Places.at([], [])
        )
        self.exposed = np.zeros(len(quakes))
        """The people, deaths or sites at stake."""
        self.shaken: list[Shaken] = []
        world = replace(world, population=self.population)
        for index, quake in enumerate(quakes):
            self.exposed[index], shaken = _shaken_by(quake, world, goal)
            self.shaken.append(shaken)
            if tick:
                tick()

    def of(self, which: Ints) -> "Benefits":
        """Those of some of the earthquakes."""
        some = copy(self)
        some.quakes, some.shaken = [self.quakes[i] for i in which], [self.shaken[i] for i in which]
        for name in ("epicentres", "depth_km", "magnitude", "weights", "start_s", "exposed"):
            setattr(some, name, getattr(self, name)[which])
        return some

    @property
    def alert_times(self) -> Floats:
        """The table of the objective `alert-time`: minus the time itself."""
        return -(self.start_s[:, None] + NODES_S)

    def meant(self, min_magnitude: float | None) -> Bools:
        """The earthquakes that a design is meant to alert."""
        return self.magnitude >= (-np.inf if min_magnitude is None else min_magnitude)

    def predictors(self, index: int, shaken: Shaken) -> Floats:
        return predictors(self.magnitude[index], self.depth_km[index], shaken.epicentral_km, shaken.margin)

    def table(
        self, reach: Reach, min_magnitude: float | None, correction: Correction | None = None
    ) -> tuple[Floats, Floats]:
        """Each earthquake's benefit at each node, and its part of the total that benefits are divided by."""
        meant = self.meant(min_magnitude)
        if self.goal.objective == "alert-time":
            alerted, summed_late_s = np.array(
                [(chances.sum(), (chances @ late_s).sum()) for chances, late_s in self._lateness(correction)]
            ).T
            table = self.alert_times * alerted[:, None] - summed_late_s[:, None]
            return table * meant[:, None], alerted * meant
        due = np.zeros((len(self.quakes), _DEADLINES_S.size), np.float32)
        for index, (chances, late_s) in enumerate(self._lateness(correction)):
            shaken = self.shaken[index]
            lag_s = (shaken.deadline_s[:, None] - late_s - self.start_s[index]).ravel()
            counts = (shaken.counts[:, None] * chances).ravel() * (lag_s > 0)
            due[index] = np.bincount(np.searchsorted(_BETWEEN_DEADLINES_S, lag_s), counts, _DEADLINES_S.size)
        worth = self.goal.worth(_DEADLINES_S[:, None] - NODES_S, reach)
        worth[:, -1] = 0.0
        table = (due @ worth) * meant[:, None] * (correction.level.at(NODES_S) if correction else 1.0)
        return np.minimum(table, self.exposed[:, None]) if self.goal.counts_people else table, self.exposed

    def at(self, table: Floats, alert_s: Floats) -> Floats:
        """Each earthquake's benefit from an alert at a time after its origin, which may be infinite."""
        lag_s = np.clip(alert_s - self.start_s, 0.0, LATEST_S)
        node, rows = np.searchsorted(NODES_S[1:-1], lag_s, side="right"), np.arange(len(table))
        share = (lag_s - NODES_S[node]) / np.diff(NODES_S)[node]
        return table[rows, node] + share * (table[rows, node + 1] - table[rows, node])

    def _lateness(self, correction: Correction | None) -> Iterator[tuple[Floats, Floats]]:
        """For each earthquake, the chance that an alert includes each place (rows) at each lateness."""
        for index, shaken in enumerate(self.shaken):
            if correction:
                yield correction.lateness.chances(self.predictors(index, shaken)), correction.lateness.mean_s
            else:  # it covers, at once, those whom the true median shaking would have it cover
                covered = (shaken.margin >= 0) | (not self.goal.counts_people)
                yield covered[:, None].astype(float), np.zeros(1)


def _shaken_by(quake: Earthquake, world: World, goal: Goal) -> tuple[float, Shaken]:
    """All that is at stake in an earthquake, and the places that can be warned of it."""
    if goal.objective == "alert-time":
        return 0.0, _AT_THE_EPICENTRE
    if not len(places := goal.places(world)):
        return 0.0, _AT_THE_EPICENTRE.some(np.empty(0, np.int64))
    shaking, user = world.shaking(quake, places), goal.user
    counts = goal.at_stake(world, shaking)
    which, deadline_s = np.flatnonzero(counts), goal.deadline_s(shaking)
    scale, level = scale_and_level(user.alert_threshold or user.threshold)
    median = getattr(shaking, f"median_{scale}")
    margin = median - level if scale == "mmi" else np.log(np.maximum(median / level, 1e-9))
    columns = (
        column[which].astype(np.float32) for column in (counts, deadline_s, shaking.epicentral_km, margin)
    )
    return float(counts.sum()), Shaken(which.astype(np.int32), *columns)


def coarsened(places: Places, most: int) -> Places:
    """People merged into at most so many cells, each at their centre of mass."""
    if len(places) <= most:
        return places
    places = places[places.people > 0]
    xyz_km, people, vs30_m_s, cell_km = places.points.earth_centred_km, places.people, places.vs30_m_s, 0.5
    while people.size > most:
        x, y, z = (np.floor(xyz_km / cell_km) + 2**15).astype(np.int64)
        cell = np.unique((x << 32) | (y << 16) | z, return_inverse=True)[1]
        merged = np.bincount(cell, people).astype(float)
        xyz_km = np.array([np.bincount(cell, people * axis) for axis in xyz_km]) / merged
        vs30_m_s, people, cell_km = np.bincount(cell, people * vs30_m_s) / merged, merged, 1.3 * cell_km
    east, north, up = xyz_km
    lat = np.degrees(np.arctan2(up, np.hypot(east, north) * (1 - WGS84.es)))
    return Places.at(lat, np.degrees(np.arctan2(north, east)), vs30_m_s, people)
