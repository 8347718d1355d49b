"""Places at which shaking and warning are reckoned: named sites, population cells or map cells."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from eewsim.arrays import Floats, Ints
from eewsim.earth.geography.geodesy import Points

MOST_POINTS, MOST_KEPT = 10_000, 2_000_000
"""Bounds on what `Places.within` remembers: points, and roughly the positions near them all."""


@dataclass(frozen=True)
class Places:
    """Positions, each with its ground and its people. `names` is empty or has one name for each."""

    points: Points
    vs30_m_s: Floats
    people: Floats
    names: tuple[str, ...] = ()

    @classmethod
    def at(
        cls,
        lat: ArrayLike,
        lon: ArrayLike,
        vs30_m_s: ArrayLike = 500.0,
        people: ArrayLike = 0.0,
        names: Iterable[str] = (),
    ) -> "Places":
        """Places from coordinates; a single Vs30 or number of people holds for all."""
        points = Points(lat, lon)
        vs30, counts = (np.full(len(points), np.ravel(values), dtype=float) for values in (vs30_m_s, people))
        return cls(points, vs30, counts, tuple(names))

    @cached_property
    def common_vs30_m_s(self) -> float | None:
        """The Vs30 of every place, if they all have the same."""
        return float(self.vs30_m_s[0]) if len(self) and np.ptp(self.vs30_m_s) == 0 else None

    def distance_km(self, lat: float, lon: float) -> Floats:
        """Not to be changed. The last answer is kept, since an alert's updates seldom move its epicentre."""
        if (distance_km := self._last.get((lat, lon))) is None:
            self._last.clear()
            distance_km = self._last[lat, lon] = self.points.distance_km(lat, lon)
        return distance_km

    @cached_property
    def _last(self) -> dict[tuple[float, float], Floats]:
        return {}

    def within(self, lat: float, lon: float, radius_km: float) -> Ints:
        """The positions of the places near a point. Answers are kept, since the same stations come again."""
        if (near := self._near.get((lat, lon, radius_km))) is None:
            near = np.flatnonzero(self.points.distance_km(lat, lon) <= radius_km)
            if near.size * len(self._near) < MOST_KEPT and len(self._near) < MOST_POINTS:
                self._near[lat, lon, radius_km] = near
        return near

    @cached_property
    def _near(self) -> dict[tuple[float, float, float], Ints]:
        return {}

    def __len__(self) -> int:
        return len(self.points)

    def __getitem__(self, indices: Any) -> "Places":
        names = tuple(self.names[i] for i in np.ravel(np.arange(len(self))[indices])) if self.names else ()
        return Places(
            self.points[indices], np.ravel(self.vs30_m_s[indices]), np.ravel(self.people[indices]), names
        )
