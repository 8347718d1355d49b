"""The fast path from stations to centres: the clock stops only for messages that could change an alert at once.

Most messages only lengthen the reading of a pick whose event has already alerted. They wait in the inbox until the
next review, or the next message that cannot wait. The centres take in the same messages in the same order as by
`links.py`, but for duplicates, which change nothing.
"""

from bisect import bisect_left
from collections.abc import Sequence

import numpy as np
import simpy

from eewsim.arrays import Floats
from eewsim.network.centre import Centre
from eewsim.network.clock import Process, until
from eewsim.network.station import PickMessages


class Inbox:
    """The messages for all of a network's centres, in order of arrival."""

    def __init__(self, env: simpy.Environment, centres: Sequence[Centre]) -> None:
        self.env = env
        self._centres = [centre for centre in centres for _ in range(len(centre.messages))]
        columns = np.concatenate([_columns(centre, env.now) for centre in centres], axis=1)
        order = np.lexsort(columns[:3])
        self._centres = [self._centres[k] for k in order.tolist()]
        waiting_s, sent_s, arrives_s, self._peaks = columns[:4, order].tolist()
        self._turns = list(zip(arrives_s, sent_s, waiting_s, strict=True))
        """Of two things at one instant, SimPy takes first the one that was scheduled first."""
        self._numbers, self._picks = columns[4:, order].astype(int).tolist()
        self._unread = 0
        for centre in centres:
            centre.open_inbox = self.open

    def watch(self) -> Process:
        """Wake a centre for each message that cannot wait."""
        env = self.env
        for k, (centre, pick, peak) in enumerate(zip(self._centres, self._picks, self._peaks, strict=True)):
            if k >= self._unread and not centre.tracker.can_wait(pick, peak):
                yield from until(env, self._turns[k][0])
                if env.peek() == env.now:
                    yield env.timeout(0)  # a review that is due at this instant says which goes first
                self._read_up_to(k + 1)

    def open(self, every_s: float, last_s: float) -> None:
        """Read what comes before a review, which follows one at `last_s`."""
        self._read_up_to(bisect_left(self._turns, (self.env.now, last_s, last_s - every_s), self._unread))

    def _read_up_to(self, end: int) -> None:
        for k in range(self._unread, end):
            self._centres[k].receive(self._numbers[k])
        self._unread = max(self._unread, end)


def on_the_clock(messages: PickMessages, start_s: float) -> tuple[Floats, Floats, Floats]:
    """When each message's station began to wait for it, when it is sent, and when it arrives.

    The times are summed as a clock sums them, so that messages that come together fall in the plain path's order.
    """
    waiting_s = np.where(np.diff(messages.pick, prepend=-1) > 0, start_s, np.roll(messages.sent_s, 1))
    sent_s = waiting_s + np.maximum(messages.sent_s - waiting_s, 0.0)
    return waiting_s, sent_s, sent_s + (messages.arrives_s - messages.sent_s)


def _columns(centre: Centre, start_s: float) -> Floats:
    messages, tracker = centre.messages, centre.tracker
    peaks = np.full(len(messages), np.nan)
    if amplitude := tracker.system.plan.amplitude:
        peaks = tracker.readings.p_values_at(messages.pick, messages.tick, *amplitude)
    return np.array([*on_the_clock(messages, start_s), peaks, np.arange(len(messages)), messages.pick])
