"""A run made ready for mapping: its frame, grids, ground and user, shared by all of its layers."""

from collections.abc import Collection, Iterable
from functools import cached_property
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from eewsim.analysis.layers.grid import Frame, Grid
from eewsim.arrays import Floats
from eewsim.earth.geography.geodesy import Points
from eewsim.earth.geography.places import Places
from eewsim.earth.traveltimes.tables import travel_times
from eewsim.errors import did_you_mean, refuse
from eewsim.results.stored import Run
from eewsim.scoring.alert_area import scale_and_level
from eewsim.world.world import World

USUAL_DEPTH_KM = 10.0
_LEVELS = {"mmi": "MMI {:g}", "pga_g": "{:g} g", "pgv_cm_s": "{:g} cm/s"}


def frame_of(world: World, lat: ArrayLike = (), lon: ArrayLike = ()) -> Frame:
    """The frame that holds a world's region, its sites and any further points."""
    sites = world.sites.points
    return Frame.around(world.region, np.append(sites.lat, lat), np.append(sites.lon, lon))


def require_known(what: str, given: Iterable[str], known: Collection[str], file: Path) -> None:
    """Refuse the first name that is not known. `what` is also the flag that gave it."""
    for name in given:
        if name not in known:
            raise refuse(f"has no {what} called {name!r}", did_you_mean(name, known), file, f"--{what}")


class MappedRun:
    """A stored run with the frame, grids, ground and user that all of its map layers share.

    `cell_km` None lets each layer choose its own. `like` lends its frame and depth, so that layers subtract.
    """

    def __init__(
        self, run: Run, user: str | None = None, cell_km: float | None = None, like: "MappedRun | None" = None
    ) -> None:
        self.run, self.world, self.cell_km = run, run.world, cell_km
        self.times = travel_times(self.world.velocity)
        users = self.world.users
        require_known("user", [] if user is None else [user], users, run.path)
        self.user = next(iter(users)) if user is None else user
        self.replayed = run.summary.get("kind") == "replay"
        self._events = run.table("events")
        self._grids: dict[Grid, Grid] = {}
        self._places: dict[Grid, Places] = {}
        self.frame: Frame = like.frame if like else frame_of(self.world)
        depth_km = self.first_draws(self._events)["depth_km"].median()
        self.depth_km: float = (
            like.depth_km if like else USUAL_DEPTH_KM if pd.isna(depth_km) else round(depth_km)
        )
        """Of the earthquakes that maps by epicentre suppose: the median of the run's."""

    def grid(self, usual_km: float, frame: Frame | None = None) -> Grid:
        grid = Grid(frame or self.frame, usual_km if self.cell_km is None else self.cell_km)
        return self._grids.setdefault(grid, grid)

    def places(self, grid: Grid) -> Places:
        if grid not in self._places:
            points = Points(*grid.lat_lon)
            self._places[grid] = Places(points, self._vs30_m_s(points), np.zeros(len(points)))
        return self._places[grid]

    def events(self, network: str) -> pd.DataFrame:
        """A network's rows of `events.csv`."""
        return self._events[self._events["network"] == network]

    def name(self, *parts: str) -> str:
        """A layer's name, from what it shows and the users' names that it is of."""
        return "-".join(map(self.run.file_name, parts))

    @property
    def user_parts(self) -> tuple[str, ...]:
        """For `name`: nothing for the first user."""
        return () if self.user == next(iter(self.world.users)) else (self.user,)

    def caption(self, network: str, for_user: bool = False) -> str:
        count = len(self.run.design(network).stations)
        text = f"Network {network}, {count:,} station{'s' * (count != 1)}"
        return f"{text}; user {self.user}" if for_user and len(self.world.users) > 1 else text

    @cached_property
    def named_events(self) -> dict[str, list[str]]:
        """The earthquakes that the scenario gives one by one, or that were replayed, with the ids of their draws."""
        ids = self._events["event_id"].unique().tolist()
        return {event_id: [event_id] for event_id in ids} if self.replayed else self.world.named.among(ids)

    def draws(self, event_id: str) -> list[str]:
        """The ids of a named event's draws. Any other id stands for itself."""
        return self.named_events.get(event_id, [event_id])

    def first_draws(self, events: pd.DataFrame) -> pd.DataFrame:
        """Rows of `events.csv` without the second and later draws of named events, unless there are no others."""
        repeats = events["event_id"].map(self.world.named.is_repeat).astype(bool)
        return events if repeats.all() else events[~repeats]

    @property
    def threshold(self) -> str:
        """The shaking that the user must be warned of, such as "MMI 5"."""
        scale, level = scale_and_level(self.world.users[self.user].threshold)
        return _LEVELS[scale].format(level)

    @property
    def ground(self) -> str:
        vs30 = self.world.scenario.vs30_m_s
        return (
            f"Vs30 {vs30:g} m/s"
            if isinstance(vs30, int | float)
            else "the Vs30 of the nearest place simulated"
        )

    def _vs30_m_s(self, points: Points) -> Floats:
        """A Vs30 file is not stored with a run, but its values at people, sites and stations are."""
        vs30 = self.world.scenario.vs30_m_s
        if isinstance(vs30, int | float):
            return np.full(len(points), float(vs30))
        from scipy.spatial import KDTree

        stations = [(s.lat, s.lon, s.vs30_m_s) for design in self.world.designs for s in design.stations]
        known = (self.world.population, self.world.sites, Places.at(*np.transpose(stations)))
        tree = KDTree(np.hstack([places.points.earth_centred_km for places in known]).T)
        return np.concatenate([places.vs30_m_s for places in known])[tree.query(points.earth_centred_km.T)[1]]
