"""Everything that a station makes of its record: picks, each with its running measures."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple

import numpy as np

from eewsim.arrays import Floats
from eewsim.processing.measures import Measure, Peak
from eewsim.processing.picker import Trigger, pick_each
from eewsim.processing.record import Record
from eewsim.processing.window import ticks_in
from eewsim.processing.windows import in_windows


class Plan:
    """What a method asks of each station. Plans with the same `key` give the same detections."""

    def __init__(self, trigger: Trigger, measures: Mapping[str, Measure]) -> None:
        self.trigger = trigger
        self.measures = tuple(measures.values())
        self.longest_first = sorted(enumerate(self.measures), key=lambda row: -row[1].window_s)
        """With their rows, in the order in which they can use each other's traces."""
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


def detect(record: Record, plan: Plan) -> list[Detection]:
    """Pick and measure a record, made or real."""
    return detect_each([record], plan)[0]


def detect_each(records: Sequence[Record], plan: Plan) -> list[list[Detection]]:
    """The same for several records, which is quicker than one by one."""
    picked = pick_each(records, plan.trigger)
    picks = [(record, pick) for record, own in zip(records, picked, strict=True) for pick in own]
    detections: dict[int, Detection] = {}
    for positions, windows in in_windows([(record, pick.pick_s) for record, pick in picks], plan.length_s):
        series = np.empty((len(windows), len(plan.measures), windows.ends.size))
        for row, measure in plan.longest_first:
            values = measure.series_of_each(windows).T
            series[:, row, : values.shape[1]], series[:, row, values.shape[1] :] = values, values[:, -1:]
        for k, own, ticks, (gap, clip) in zip(
            positions, series, windows.ticks.tolist(), windows.spoiled_at(), strict=True
        ):
            detections[k] = Detection(*picks[k][1], np.ascontiguousarray(own[:, :ticks]), gap, clip)
    in_order = map(detections.__getitem__, range(len(picks)))
    return [list(islice(in_order, len(own))) for own in picked]
