"""The weighted method for local disturbances: plant k of them among the ordinary ones, and weight the result.

By Mecke's formula for Poisson processes, a sum over the sets of k disturbances that occur has the mean of an
integral over k planted ones, with the usual process around them. An alert with more than k disturbances behind it
could have come from planting any k of them, so its weight is one over the sum of all those densities.
"""

import math
from collections.abc import Collection
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from eewsim.algorithms.association import Coincidence
from eewsim.algorithms.system import System
from eewsim.arrays import Floats, Ints
from eewsim.randomness import key, normals, subkeys, uniforms
from eewsim.study.false_alarms.local import Disturbance, LocalEpisode, LocalProcess, span_s
from eewsim.study.false_alarms.tally import YEAR_S, Outcome, Tally

SHIFTS, SHIFT_SHARES = np.array([0.0, 1.0, 2.0, 3.0]), np.array([0.55, 0.25, 0.12, 0.08])
"""Planted amplitudes are drawn this many standard deviations too large, since weak ones may never trigger."""
SWEEP_KM_S, SWEEP_SLACK_S = 6.0, 2.5
"""Only to aim the draws: any values give the same rate in the long run."""
WIDEST_SHARE = 0.06
"""Of the draws, those spread over every station and second that could possibly be joined."""


class Net(NamedTuple):
    """A way to plant: after a first disturbance, `size` - 1 more at its `nearest` stations, within a window."""

    share: float
    size: int
    nearest: int
    reach_km: float
    window_s: float
    sweep: float = math.inf
    """The window is no longer than this share of the time that P takes to the farthest of those stations."""


def nets_for(system: System, stations: int) -> list[Net]:
    """From tight clusters, which are rare but pass checks, to the loosest that the associator could join."""
    size, association = system.min_stations, system.association
    widest = Net(WIDEST_SHARE, size, stations, 2 * association.max_km, span_s(system))
    if size == 1:
        return [widest._replace(share=1.0)]
    counts = [size + 1]
    while counts[-1] < stations:
        counts.append(3 * counts[-1])
    if isinstance(association, Coincidence):
        windows = [(0.8, association.window_s + 0.2, math.inf), (0.2, association.window_s + 2.0, math.inf)]
    else:
        windows = [(0.5, association.patience_s + 0.2, sweep) for sweep in (1.0, 0.4)]
    # Without checks nearly all of the rate lies in the loosest clusters, which are by far the most common.
    growth = 1.0 if system.checks else 4.0
    weights = growth ** np.arange(len(counts))
    return [
        widest,
        *(
            Net((1 - WIDEST_SHARE) * weight * part, size, count, association.max_km, window_s, sweep)
            for count, weight in zip(counts, (weights / weights.sum()).tolist(), strict=True)
            for part, window_s, sweep in windows
        ),
    ]


class Planter:
    """Draws the clusters of one design."""

    def __init__(self, process: LocalProcess) -> None:
        self.process = process
        count, systems = len(process.stations), process.systems
        self.nets = [
            net._replace(share=net.share / len(systems))
            for system in systems
            for net in nets_for(system, count)
        ]
        self._ends = np.cumsum([net.share for net in self.nets])
        self._around = lru_cache(256)(self._neighbours)

    def trial(self, index: int, tally: Tally) -> None:
        """Plant one cluster, run it, and add what came of it."""
        process, episode_key = self.process, key(self.process.seed, "local", index)
        assert tally.draws
        planted, shift = self._plant(episode_key)
        if not planted:
            tally.add(0.0, False)
            return
        sizes = sum(disturbance.size for disturbance in planted)
        tilt = float(SHIFT_SHARES @ np.exp(SHIFTS * sizes - len(planted) * SHIFTS**2 / 2))
        scale = YEAR_S / tally.draws / tilt
        weight = scale / self.density(planted)
        tally.clusters_per_year += weight

        order, apart_km = self._around(planted[0].station)
        nearby = np.append(
            planted[0].station, order[apart_km <= 1.5 * max(net.reach_km for net in self.nets)]
        )
        start_s, end_s = -process.memory_s, max(d.time_s for d in planted) + process.patience_s
        others = process.between(episode_key, start_s, end_s, nearby).within(start_s, end_s)
        episode = LocalEpisode(process, [*planted, *others], episode_key)
        if not shift:
            tally.tested += 1
            tally.triggered += episode.triggers(planted[0])
        alerts = episode.run() if all(map(episode.triggers, planted)) else []
        tally.add(weight, any(event.issuperset(d.station for d in planted) for event in episode.events))
        for alert in alerts:
            if alert.causes.issuperset(planted):
                tally.hit(scale / self.density(alert.causes), Outcome(1, int(alert.cancelled)))

    def density(self, disturbances: Collection[Disturbance]) -> float:
        """The chance of planting some of these, over how often in a second they occur together by themselves."""
        rate_hz, total = self.process.rate_hz, 0.0
        in_order = sorted(disturbances)
        for position, first in enumerate(in_order):
            order, _ = self._around(first.station)
            later = [
                (int(np.argmax(order == other.station)), other.time_s - first.time_s)
                for other in in_order[position + 1 :]
                if other.station != first.station
            ]
            for net in self.nets:
                count, window_s = self._extent(net, first.station)
                caught = [rank for rank, after_s in later if rank < count and after_s <= window_s]
                if ways := _ways(caught, net.size - 1):
                    possible = math.comb(count, net.size - 1) * (rate_hz * window_s) ** (net.size - 1)
                    total += net.share * ways / max(possible, 1e-250)
        return total / (self.process.keys.size * rate_hz)

    def _plant(self, episode_key: int) -> tuple[list[Disturbance], float]:
        """The first is at time 0. None if it has too few neighbours. Stations win by their own keys."""
        draws = np.random.default_rng(episode_key).random(2)
        net = self.nets[int(np.searchsorted(self._ends, draws[0] * self._ends[-1]))]
        shift = float(SHIFTS[np.searchsorted(np.cumsum(SHIFT_SHARES), draws[1])])
        keys = subkeys(np.uint64(key(episode_key, "planted")), self.process.keys)
        first = int(np.argmin(uniforms(keys, 0)))
        count, window_s = self._extent(net, first)
        if count < net.size - 1:
            return [], shift
        near = self._around(first)[0][:count]
        stations = np.append(first, near[np.argsort(uniforms(keys[near], 1))[: net.size - 1]])
        time_s = window_s * uniforms(keys[stations], 2)
        time_s[0] = 0.0
        columns = (time_s, stations, keys[stations], shift + normals(keys[stations], 3))
        return [
            Disturbance(*row) for row in zip(*(column.tolist() for column in columns), strict=True)
        ], shift

    def _extent(self, net: Net, first: int) -> tuple[int, float]:
        """How many stations a net holds around a first one, and for how long."""
        _, apart_km = self._around(first)
        count = min(net.nearest, int(apart_km.searchsorted(net.reach_km, side="right")))
        farthest_km = apart_km.item(count - 1) if count else 0.0
        return count, min(net.window_s, net.sweep * (farthest_km / SWEEP_KM_S + SWEEP_SLACK_S))

    def _neighbours(self, station: int) -> tuple[Ints, Floats]:
        """The other stations, nearest first, and their distances."""
        here = self.process.stations[station]
        apart_km = self.process.deployment.places.points.distance_km(here.lat, here.lon)
        order = np.argsort(apart_km, kind="stable")
        order = order[order != station]
        return order, apart_km[order]


def _ways(stations: list[int], count: int) -> int:
    """In how many ways `count` of some disturbances can be chosen, each at a different station.

    >>> _ways([7, 7, 8, 9], 2)
    5
    """
    ways = [1] + [0] * count
    for station in set(stations):
        for size in range(count, 0, -1):
            ways[size] += stations.count(station) * ways[size - 1]
    return ways[count]
