"""Everything that a station makes of its record: picks, each with its running measures."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numba import njit

from eewsim.arrays import Floats
from eewsim.processing.measures import Measure, Peak
from eewsim.processing.picker import Pick, Trigger, pick_each
from eewsim.processing.record import Record
from eewsim.processing.window import Window, ticks_in


class Plan:
    """What a method asks of each station. Plans with the same `key` give the same detections."""

    def __init__(self, trigger: Trigger, measures: Mapping[str, Measure]) -> None:
        self.trigger = trigger
        self.measures = tuple(measures.values())
        self.rows = {name: row for row, name in enumerate(measures)}
        self.shaking_rows = np.flatnonzero([measure.follows_shaking for measure in self.measures])
        self.length_s = max((measure.window_s for measure in self.measures), default=0.0)
        self.p_window_s = max((m.window_s for m in self.measures if not m.follows_shaking), default=0.0)
        self.ticks, self.p_ticks = ticks_in(self.length_s), ticks_in(self.p_window_s)
        self.components = max([trigger.components, *(measure.components for measure in self.measures)])
        peaks = [(m.motion != "displacement", name) for name, m in measures.items() if isinstance(m, Peak)]
        self.amplitude = (min(peaks)[1], self.p_window_s or 1e6) if peaks else None
        """The measure by which a station's picks are compared in size, and the seconds over which they are."""
        self.key = repr((trigger, self.measures))


class Source(NamedTuple):
    """The true source. Only the picks of `signals: arrivals` carry one."""

    lat: float
    lon: float
    depth_km: float
    magnitude: float


@dataclass(eq=False, slots=True)
class Detection:
    """A pick and all that follows from it. The station releases it piece by piece, as time passes."""

    pick_s: float
    detected_s: float
    series: Floats
    """A row for each measure of the plan and a column for each tick. A measure holds its last value."""
    gap_tick: int
    """The first tick with missing data; the number of ticks if there is none."""
    clip_tick: int
    """Likewise for clipping."""
    source: Source | None = None


@njit(cache=True)
def _fill(series: Floats, row: int, values: Floats) -> None:
    for tick in range(series.shape[1]):
        series[row, tick] = values[min(tick, values.size - 1)]


def detect(record: Record, plan: Plan) -> list[Detection]:
    """Pick and measure a record, made or real."""
    return detect_each([record], plan)[0]


def detect_each(records: Sequence[Record], plan: Plan) -> list[list[Detection]]:
    """The same for several records, which is quicker than one by one."""
    return [
        [_measured(record, pick, plan) for pick in picks]
        for record, picks in zip(records, pick_each(records, plan.trigger), strict=True)
    ]


def _measured(record: Record, pick: Pick, plan: Plan) -> Detection:
    window = Window(record, pick.pick_s, plan.length_s)
    series = np.empty((len(plan.measures), window.ends.size))
    for row, measure in enumerate(plan.measures):
        _fill(series, row, measure.series(window))
    return Detection(*pick, series, *window.spoiled_at())
