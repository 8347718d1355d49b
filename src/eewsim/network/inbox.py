"""The fast path from stations to centres: the clock stops only for messages that could change an alert at once.

Most messages only lengthen the reading of a pick whose event has already alerted. They wait in the inbox until the
next review, or the next message that cannot wait. The centres take in the same messages in the same order as by
`links.py`, but for duplicates, which change nothing.
"""

import math
from bisect import bisect_left
from collections.abc import Sequence
from heapq import heapify, heappop, heapreplace

import numpy as np
import simpy

from eewsim.network.centre import Centre
from eewsim.network.clock import Process, until

Turn = tuple[float, float, int, int]
"""When a message arrives and when it was sent; its rank among those sent; and its position among all the messages.
Of two things at one instant SimPy takes first the one that was scheduled first, and so do sorted turns."""


class Inbox:
    """The messages for all of a network's centres, in order of arrival."""

    def __init__(self, env: simpy.Environment, centres: Sequence[Centre]) -> None:
        self.env, self._unread = env, 0
        self._turns = sorted(_turns(centres, env.now))
        messages = [
            (centre, number, pick, peak)
            for centre in centres
            for number, (pick, peak) in enumerate(
                zip(centre.messages.pick.tolist(), _peaks(centre), strict=True)
            )
        ]
        self._messages = [messages[turn[-1]] for turn in self._turns]
        for centre in centres:
            centre.open_inbox = self.open

    def watch(self) -> Process:
        """Wake a centre for each message that cannot wait."""
        env = self.env
        for k, (centre, _, pick, peak) in enumerate(self._messages):
            if k >= self._unread and not centre.tracker.can_wait(pick, peak):
                yield from until(env, self._turns[k][0])
                if env.peek() == env.now:
                    yield env.timeout(0)  # a review that is due at this instant says which goes first
                self._read_up_to(k + 1)

    def open(self, last_s: float) -> None:
        """Read what comes before a review, which follows one at `last_s`."""
        self._read_up_to(bisect_left(self._turns, (self.env.now, last_s, math.inf), self._unread))

    def _read_up_to(self, end: int) -> None:
        for centre, number, _, _ in self._messages[self._unread : end]:
            centre.receive(number)
        self._unread = max(self._unread, end)


def _turns(centres: Sequence[Centre], start_s: float) -> list[Turn]:
    """Each pick's messages are sent one after another. The times are summed as a clock sums them."""
    own = [centre.messages for centre in centres]
    sent_s = np.concatenate([messages.sent_s for messages in own]).tolist()
    transit_s = np.concatenate([messages.arrives_s - messages.sent_s for messages in own]).tolist()
    is_first = np.concatenate([*(np.diff(messages.pick, prepend=-1) > 0 for messages in own), [True]])
    firsts, ends = is_first.nonzero()[0][:-1].tolist(), is_first.tolist()[1:]
    waiting = [(start_s + max(sent_s[k] - start_s, 0.0), k - len(sent_s), k) for k in firsts]
    heapify(waiting)
    turns: list[Turn] = []
    for rank in range(len(sent_s)):
        now_s, _, k = waiting[0]
        turns.append((now_s + transit_s[k], now_s, rank, k))
        if ends[k]:
            heappop(waiting)
        else:
            heapreplace(waiting, (now_s + max(sent_s[k + 1] - now_s, 0.0), rank, k + 1))
    return turns


def _peaks(centre: Centre) -> list[float]:
    """The peak that each of its messages carries."""
    messages, amplitude = centre.messages, centre.tracker.system.plan.amplitude
    if amplitude is None:
        return [math.nan] * len(messages)
    peaks: list[float] = centre.tracker.readings.p_values_at(
        messages.pick, messages.tick, *amplitude
    ).tolist()
    return peaks
