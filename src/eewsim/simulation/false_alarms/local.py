"""Local disturbances: a Poisson process at each station, and what a network makes of any set of them."""

import math
from bisect import bisect_right
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from eewsim.algorithms.association.associator import Coincidence
from eewsim.algorithms.readings import Reading
from eewsim.algorithms.system import System
from eewsim.arrays import Floats, Ints
from eewsim.network.conditions import DAY_S, Conditions
from eewsim.network.operation import operate
from eewsim.processing.detection import Detection
from eewsim.processing.record import LEAD_S, Record
from eewsim.processing.window import ticks_in
from eewsim.randomness import key, normals, subkeys, uniform_at, uniforms
from eewsim.scenario.schema.disturbances import Local
from eewsim.signals.disturbances import LONGEST_S, SparseFeed, local_motion
from eewsim.signals.equaliser import RATE_HZ
from eewsim.simulation.deployment import Deployment
from eewsim.simulation.false_alarms.verdicts import alerts_raised
from eewsim.simulation.simulator import Simulator
from eewsim.simulation.waveforms import LONG_PLAN_S

DEAFENED_S = 60.0
"""A picker's long-term average remembers a disturbance this long, so those closer together share a record."""
WAKE_S = 60.0
"""Beyond the associator's patience, an event may hide later ones for this long."""
_POISSON_OF_ONE = np.cumsum([math.exp(-1) / math.factorial(count) for count in range(18)])


class Disturbance(NamedTuple):
    time_s: float
    """By the station's clock. A wrong clock only shifts a Poisson process, which leaves it as it was."""
    station: int
    key: int
    size: float
    """The log of its amplitude, as a standard normal draw."""
    kind: str = ""
    """If empty, it is drawn from the key."""


class FalseAlert(NamedTuple):
    causes: frozenset[Disturbance]
    """Those whose picks were behind it when it first went out."""
    cancelled: bool


def span_s(system: System) -> float:
    """Among the disturbances behind any alert, `min_stations` begin within this time."""
    association = system.association
    return LONGEST_S + (
        association.window_s if type(association) is Coincidence else 1.5 * association.patience_s
    )


def _passes(system: System, station: int, pick: Detection) -> bool:
    """Whether some reading of a pick would satisfy the checks on picks."""
    plan, whole = system.plan, min(pick.gap_tick, pick.clip_tick) - 1
    ticks = [*range(0, plan.p_ticks, ticks_in(system.report_s)), plan.p_ticks, plan.ticks]
    readings = (
        Reading(
            station, pick.pick_s, plan.rows, pick.series[:, : t + 1], min(t, whole, pick.series.shape[1] - 1)
        )
        for t in ticks
    )
    return any(all(check.accepts_pick(reading) for check in system.checks.values()) for reading in readings)


def choose(shares: Mapping[str, float], draw: float) -> str:
    """One of the kinds, by its share."""
    ends = list(accumulate(shares.values()))
    return list(shares)[bisect_right(ends, draw * ends[-1])]


class LocalProcess:
    """The local disturbances of one design."""

    def __init__(self, simulator: Simulator, deployment: Deployment, settings: Local) -> None:
        self.synthesizer, self.deployment, self.settings = simulator.synthesizer, deployment, settings
        self.seed, self.stations = simulator.world.seed, deployment.design.stations
        self.systems = [
            s
            for s in deployment.network.systems
            if s.min_stations <= len(self.stations) and not s.knows_rupture
        ]
        """Those that listen to stations, and have enough to alert."""
        self.keys = np.array([key(self.seed, "local", station.code) for station in self.stations], np.uint64)
        shares = vars(settings.kinds)
        self.kinds = {kind: share / sum(shares.values()) for kind, share in shares.items() if share}
        self.rate_hz = settings.per_station_day / DAY_S
        self.patience_s = max((system.association.patience_s for system in self.systems), default=0.0)
        self.memory_s = self.patience_s + WAKE_S
        """How long a disturbance can go on changing what becomes of later ones."""

    def lead_in_s(self, episode_key: int) -> float:
        """How long before its subject an episode begins: once to twice the memory.

        It varies because a busy centre opens events in a rhythm, whose phase must not be set by that beginning.
        """
        return self.memory_s * (1 + uniform_at(np.uint64(episode_key), 0))

    def between(self, history: int, start_s: float, end_s: float, stations: Ints | None = None) -> "Stream":
        """The disturbances of one history, which are the same however it is cut into stretches."""
        stations = np.arange(self.keys.size) if stations is None else stations
        # Time is cut into cells that hold one on average, each drawn from its own key.
        cells = np.arange(math.floor(start_s * self.rate_hz), math.floor(end_s * self.rate_hz) + 1)
        own = subkeys(np.uint64(history), self.keys[stations])
        cell_keys = subkeys(own[:, None], cells.astype(np.uint64)).ravel()
        counts = np.searchsorted(_POISSON_OF_ONE, uniforms(cell_keys, 0))
        cell = np.repeat(np.arange(counts.size), counts)
        rank = np.arange(cell.size) - (np.cumsum(counts) - counts)[cell]
        keys = subkeys(cell_keys[cell], (1 + rank).astype(np.uint64))
        time_s = (cells[cell % cells.size] + uniforms(keys, 0)) / self.rate_hz
        inside = np.flatnonzero((start_s <= time_s) & (time_s < end_s))
        inside = inside[np.argsort(time_s[inside], kind="stable")]
        return Stream(time_s[inside], stations[cell[inside] // cells.size], keys[inside])

    def records(self, disturbances: Sequence[Disturbance], offset_s: float) -> list[Record]:
        """Of the disturbances of one station, in order, on a clock that reads `offset_s` less than theirs."""
        runs: list[list[Disturbance]] = []
        for disturbance in disturbances:
            if runs and disturbance.time_s - runs[-1][-1].time_s < DEAFENED_S:
                runs[-1].append(disturbance)
            else:
                runs.append([disturbance])
        return [replace(self._record(run), start_s=run[0].time_s - offset_s - LEAD_S) for run in runs]

    def heeded(self, disturbance: Disturbance) -> tuple[bool, bool]:
        """Whether it triggers its station when alone, and whether its pick then passes the checks."""
        feed, gain = (
            SparseFeed([self._record([disturbance])]),
            self.stations[disturbance.station].defects.gain,
        )
        picks = [(system, pick) for system in self.systems for pick in feed.detections(system.plan, (), gain)]
        return bool(picks), any(_passes(system, disturbance.station, pick) for system, pick in picks)

    def _record(self, run: Sequence[Disturbance]) -> Record:
        deployment, station, amplitudes = self.deployment, run[0].station, self.settings.amplitude_cm_s2
        onsets = [round((LEAD_S + d.time_s - run[0].time_s) * RATE_HZ) for d in run]
        after = round((LONGEST_S / 2 + min(deployment.length_s, LONG_PLAN_S)) * RATE_HZ)
        motion = np.zeros((3, onsets[-1] + after), np.float32)
        for disturbance, onset in zip(run, onsets, strict=True):
            draws = np.random.default_rng(disturbance.key)
            drawn, quantity = choose(self.kinds, draws.random()), self.stations[station].sensor.quantity
            shape = local_motion(disturbance.kind or drawn, draws, motion.shape[1] - onset, quantity)
            motion[:, onset:] += amplitudes.median * math.exp(amplitudes.sigma * disturbance.size) * shape
        return self.synthesizer.sense(
            run[0].key, deployment.array, [station], 0.0, [motion[: deployment.components]]
        )[0]


class Stream(NamedTuple):
    """Disturbances in order of time."""

    time_s: Floats
    station: Ints
    keys: np.ndarray

    def within(self, start_s: float, end_s: float) -> list[Disturbance]:
        part = slice(*np.searchsorted(self.time_s, [start_s, end_s]))
        columns = (*(column[part] for column in self), normals(self.keys[part], 1))
        return [Disturbance(*row) for row in zip(*(column.tolist() for column in columns), strict=True)]


class LocalEpisode:
    """Some disturbances through the network. A station's waveforms are made when they are first needed."""

    def __init__(self, process: LocalProcess, disturbances: Iterable[Disturbance], episode_key: int) -> None:
        self._process, self._conditions = process, Conditions(episode_key, 0.0)
        self._at: dict[int, list[Disturbance]] = {}
        in_order = sorted(disturbances)
        for disturbance in in_order:
            self._at.setdefault(disturbance.station, []).append(disturbance)
        self._zero_s = in_order[0].time_s
        self._feeds: dict[int, SparseFeed] = {}
        self.events: list[set[int]] = []
        """After `run`, the stations that fit each event that the centre opened."""

    def heeds(self, disturbance: Disturbance) -> bool:
        """Whether it gives a pick that could take part in an alert."""
        station = disturbance.station
        feed, gain = self._feed(station), self._process.stations[station].defects.gain
        error_s = self._clock_error_s(station)
        return any(
            self._behind(station, detection.pick_s + error_s) == disturbance
            and _passes(system, station, detection)
            for system in self._process.systems
            for detection in feed.detections(system.plan, (), gain)
        )

    def run(self) -> list[FalseAlert]:
        """Every alert is false. Those of different methods are one if they share a disturbance."""
        feeds = {station: self._feed(station) for station in self._at}
        start_s = -LEAD_S - 1.0 - max(map(self._clock_error_s, feeds))
        log = operate(self._process.deployment.network, feeds, replace(self._conditions, start_s=start_s))
        self.events = [
            {station for station, pick in event.members.items() if pick.fits}
            for tracker in log.trackers
            for event in tracker.events
        ]
        alerts: list[tuple[set[str], FalseAlert]] = []
        for raised in alerts_raised(log):
            name, causes = (
                raised.system.name,
                frozenset(self._behind(*pick) for pick in raised.versions[0].picks),
            )
            for index, (names, earlier) in enumerate(alerts):
                if name not in names and causes & earlier.causes:
                    both = FalseAlert(causes | earlier.causes, raised.cancelled and earlier.cancelled)
                    alerts[index] = names | {name}, both
                    break
            else:
                alerts.append(({name}, FalseAlert(causes, raised.cancelled)))
        return [alert for _, alert in alerts]

    def _clock_error_s(self, station: int) -> float:
        return self._conditions.clock_error_s(self._process.stations[station])

    def _feed(self, station: int) -> SparseFeed:
        if station not in self._feeds:
            offset_s = self._zero_s + self._clock_error_s(station)
            self._feeds[station] = SparseFeed(self._process.records(self._at[station], offset_s))
        return self._feeds[station]

    def _behind(self, station: int, pick_s: float) -> Disturbance:
        """The last disturbance to begin by the time of a pick, which may be put a little early."""
        own = self._at[station]
        return own[max(bisect_right(own, self._zero_s + pick_s + 1.0, key=lambda d: d.time_s) - 1, 0)]
