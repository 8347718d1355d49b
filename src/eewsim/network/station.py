"""What stations send: a message for each packet that has news of a pick."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numba import njit

from eewsim.algorithms.readings import MeasuredPick, Reading
from eewsim.algorithms.system import System
from eewsim.arrays import Floats, Ints
from eewsim.network.telemetry import Uplink
from eewsim.processing.detection import Detection
from eewsim.processing.window import TICK_S, ticks_in

WORTH_SENDING = 1.1
"""After the P window, a station reports only when a peak has grown by this factor, and once more at the end."""


FirstHeard = dict[tuple[int, float], tuple[float, float]]
"""By station and true time of each pick: when its first message to arrive was sent, and when it arrived."""


class PickMessage(NamedTuple):
    """A pick's reading on its way, with the true times of its journey in s. The centre sees the reading alone."""

    reading: Reading
    pick_s: float
    ready_s: float
    sent_s: float
    arrives_s: float


class Sender(NamedTuple):
    """A station in one episode."""

    station: int
    detections: Sequence[Detection]
    uplink: Uplink
    clock_error_s: float


class PickMessages:
    """All the messages that reach one method's centre, in arrays. Those of a pick lie together, in the order sent."""

    def __init__(self, system: System, senders: Iterable[Sender]) -> None:
        plan = system.plan
        steps = ticks_in(system.report_s), ticks_in(system.peak_report_s or system.report_s)
        self.rows = plan.rows
        self.picks: list[MeasuredPick] = []
        self.true_picks_s: list[float] = []
        journeys: list[Floats] = [np.empty((5, 0))]
        for station, detections, uplink, clock_error_s in senders:
            for detection in detections:
                times_s = detection.pick_s, detection.detected_s
                due = _due(
                    len(self.picks),
                    detection.series,
                    plan.shaking_rows,
                    plan.p_ticks,
                    plan.ticks,
                    steps,
                    times_s,
                )
                uplink.carry_each(due[2:])
                journeys.append(due)
                self.picks.append(MeasuredPick.of(station, detection, plan, clock_error_s))
                self.true_picks_s.append(detection.pick_s)
        pick, tick, self.ready_s, self.sent_s, self.arrives_s = _one_a_packet(
            np.concatenate(journeys, axis=1)
        )
        self.pick: Ints = pick.astype(np.int64)
        """The position of each message's pick among the `picks`."""
        self.tick: Ints = tick.astype(np.int64)
        """The last that it carries."""

    def __len__(self) -> int:
        return self.pick.size

    def __getitem__(self, message: int) -> PickMessage:
        pick = self.pick.item(message)
        reading = self.picks[pick].reading(self.rows, self.tick.item(message))
        times_s = (times_s.item(message) for times_s in (self.ready_s, self.sent_s, self.arrives_s))
        return PickMessage(reading, self.true_picks_s[pick], *times_s)

    def __iter__(self) -> Iterator[PickMessage]:
        return map(self.__getitem__, range(len(self)))

    def first_heard(self) -> FirstHeard:
        order = np.lexsort((self.arrives_s, self.pick))
        firsts = order[np.diff(self.pick[order], prepend=-1) > 0]
        journeys_s = zip(self.sent_s[firsts].tolist(), self.arrives_s[firsts].tolist(), strict=True)
        picks = [(self.picks[pick].station, self.true_picks_s[pick]) for pick in self.pick[firsts].tolist()]
        return dict(zip(picks, journeys_s, strict=True))


@njit(cache=True)
def _due(
    pick: int,
    series: Floats,
    peak_rows: Ints,
    p_ticks: int,
    all_ticks: int,
    steps: tuple[int, int],
    times_s: tuple[float, float],
) -> Floats:
    """A column for each reading of a pick: the pick, the tick, when it is ready, and room for two more times.

    One is due at every step of the P window and at its end; then when a peak has grown, and at the very end.
    """
    (step, peak_step), (pick_s, detected_s) = steps, times_s
    ticks, count, sent = np.empty(series.shape[1], np.int64), 0, p_ticks
    for tick in range(ticks.size):
        due = tick in (p_ticks, all_ticks) or (tick < p_ticks and tick % step == 0)
        if tick > p_ticks and (tick - p_ticks) % peak_step == 0:
            for row in peak_rows:
                if series[row, tick] > WORTH_SENDING * series[row, sent]:
                    due, sent = True, tick
        ticks[count], count = tick, count + due
    out = np.empty((5, count))
    for i in range(count):
        out[0, i], out[1, i], out[2, i] = pick, ticks[i], max(pick_s + ticks[i] * TICK_S, detected_s)
    return out


def _one_a_packet(journeys: Floats) -> Floats:
    """Those that arrive. Of a pick's readings in one packet only the longest matters, but its news is the first's."""
    journeys = journeys[:, journeys[4] < np.inf]
    pick, _, ready_s, sent_s, _ = journeys
    parted = np.ones(pick.size + 1, bool)
    parted[1:-1] = (pick[1:] != pick[:-1]) | (sent_s[1:] != sent_s[:-1])
    longest = journeys[:, parted[1:]]
    longest[2] = ready_s[parted[:-1]]
    return longest
