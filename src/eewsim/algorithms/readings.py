"""What the centre has been told of its picks, kept in arrays so that many can be read at once."""

import math
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from eewsim.arrays import Floats, Ints
from eewsim.processing.detection import Detection, Plan, Source
from eewsim.processing.window import TICK_S, ticks_in

NEVER = 2**62
"""The tick of what does not happen."""


class Reading(NamedTuple):
    """A pick and its measures so far. Each reading of a pick replaces the shorter ones."""

    station: int
    pick_s: float
    """By the station's clock."""
    rows: Mapping[str, int]
    series: Floats
    """A row for each measure, and a column for each tick that has been reported."""
    p_tick: int
    """The last tick before any gap or clipping."""
    clipped: bool = False
    """Whether the sensor clipped during the P window."""
    source: Source | None = None

    @property
    def seconds(self) -> float:
        """Data reported since the pick."""
        return (self.series.shape[1] - 1) * TICK_S

    @property
    def p_seconds(self) -> float:
        """Seconds of data since the pick, up to the first gap or clipped sample."""
        return self.p_tick * TICK_S

    def p_value(self, measure: str, within_s: float = 1e6) -> float:
        """Return a P-wave measure by its name, from at most `within_s` of unbroken, unclipped data. NaN if unknown."""
        tick = self.p_tick
        if within_s < tick * TICK_S:
            tick = ticks_in(within_s)
        return self.series.item(self.rows[measure], tick) if tick >= 0 else math.nan

    def latest(self, measure: str) -> float:
        """Return the last reported value of a measure of the whole shaking, such as PGA, by its name."""
        return self.series.item(self.rows[measure], -1)


class MeasuredPick(NamedTuple):
    """A pick with all that its station will ever report of it."""

    station: int
    pick_s: float
    """By the station's clock."""
    series: Floats
    whole_tick: int
    """The last tick before any gap or clipping."""
    clip_tick: int
    """The first tick of the P window that is clipped, or NEVER."""
    source: Source | None

    @classmethod
    def of(cls, station: int, detection: Detection, plan: Plan, clock_error_s: float = 0.0) -> Self:
        whole_tick = min(detection.gap_tick, detection.clip_tick) - 1
        clip_tick = detection.clip_tick if detection.clip_tick <= plan.p_ticks else NEVER
        pick_s = detection.pick_s + clock_error_s
        return cls(station, pick_s, detection.series, whole_tick, clip_tick, detection.source)

    def reading(self, rows: Mapping[str, int], tick: int) -> Reading:
        """What is known of it by a tick."""
        station, pick_s, series, whole_tick, clip_tick, source = self
        known = series[:, : tick + 1]
        return Reading(station, pick_s, rows, known, min(tick, whole_tick), tick >= clip_tick, source)


class Readings:
    """Some picks, each known by its position. Nothing is read beyond the `last_tick` that has arrived of each."""

    def __init__(self, rows: Mapping[str, int], picks: Sequence[MeasuredPick]) -> None:
        self.rows, self._picks = rows, picks
        self.last_tick: Ints = np.full(len(picks), -1)
        """Negative for a pick that has not been heard of."""
        self._built: dict[int, tuple[int, Reading]] = {}

    @classmethod
    def whole(cls, rows: Mapping[str, int], picks: Sequence[MeasuredPick]) -> Self:
        """The picks with all their data in hand."""
        readings = cls(rows, picks)
        readings.last_tick[:] = [pick.series.shape[1] - 1 for pick in picks]
        return readings

    @classmethod
    def of(cls, readings: Sequence[Reading]) -> Self:
        """Readings of one method, as they stand."""
        picks = [
            MeasuredPick(r.station, r.pick_s, r.series, r.p_tick, 0 if r.clipped else NEVER, r.source)
            for r in readings
        ]
        return cls.whole(readings[0].rows if readings else {}, picks)

    def __len__(self) -> int:
        return len(self._picks)

    def __getitem__(self, pick: int) -> Reading:
        tick, built = self.last_tick.item(pick), self._built.get(pick)
        if built is None or built[0] != tick:
            built = self._built[pick] = tick, self._picks[pick].reading(self.rows, tick)
        return built[1]

    def identity(self, pick: int) -> tuple[int, float]:
        """A pick's station and time."""
        return self._picks[pick][:2]

    def p_value(self, pick: int, measure: str, within_s: float) -> float:
        """The `p_value` of one pick's reading."""
        own = self._picks[pick]
        tick = min(self.last_tick.item(pick), own.whole_tick, ticks_in(within_s))
        return own.series.item(self.rows[measure], tick) if tick >= 0 else math.nan

    def p_values_at(self, picks: Ints, ticks: Ints, measure: str, within_s: float) -> Floats:
        """The `p_value` of the readings that some picks have at some ticks."""
        starts, whole_ticks, _ = self.layout[:, picks]
        ticks = np.minimum(np.minimum(ticks, whole_ticks), ticks_in(within_s))
        return np.where(ticks >= 0, self.series[self.rows[measure], starts + ticks], math.nan)

    @cached_property
    def series(self) -> Floats:
        """A row for each measure, with the ticks of one pick after those of another."""
        return np.concatenate([np.empty((len(self.rows), 0)), *(pick.series for pick in self._picks)], axis=1)

    @cached_property
    def layout(self) -> Ints:
        """Rows of each pick's first column in `series`, its `whole_tick` and its `clip_tick`."""
        rows = [(pick.series.shape[1], pick.whole_tick, pick.clip_tick) for pick in self._picks]
        layout = np.array(rows, np.int64).reshape(-1, 3).T.copy()
        layout[0] = layout[0].cumsum() - layout[0]
        return layout
