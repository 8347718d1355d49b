"""The centre: it takes in readings, and issues alerts and their updates."""

from collections.abc import Callable
from typing import NamedTuple

import simpy

from eewsim.algorithms.events import Event
from eewsim.algorithms.messages import Alert
from eewsim.algorithms.tracker import Tracker
from eewsim.network.clock import Process
from eewsim.network.station import PickMessage, PickMessages


class Issued(NamedTuple):
    """An alert as it left the centre."""

    alert: Alert
    alert_s: float
    cause: PickMessage | None
    """The reading that tipped the decision; None for an update on the clock."""


class Centre:
    """Runs one method. It answers every message until an event has alerted, and from then on keeps to a clock."""

    def __init__(
        self,
        env: simpy.Environment,
        tracker: Tracker,
        messages: PickMessages,
        processing_s: float,
        publish: Callable[[Issued], object],
    ) -> None:
        self.env, self.tracker, self.processing_s, self.publish = env, tracker, processing_s, publish
        self.messages = messages
        self.open_inbox: Callable[[float], object] = lambda last_s: None
        """Called before each review on the clock, with the time of the one before."""
        self._picks, self._ticks = messages.pick.tolist(), messages.tick.tolist()

    def receive(self, message: int) -> None:
        """Take in one of the `messages`, which has arrived."""
        now_s = self.env.now
        event = self.tracker.receive(self._picks[message], self._ticks[message], now_s)
        if event is not None and event.alert is None and (alert := self.tracker.review(event, now_s)):
            self.env.process(self._issue(alert, self.messages[message]))
            self.env.process(self._follow(event))

    def _follow(self, event: Event) -> Process:
        system = self.tracker.system
        for _ in range(int(system.follow_s / system.update_s + 1e-6)):
            last_s = self.env.now
            yield self.env.timeout(
                0
            )  # so that what has been sent by now, and arrives with the next review, is in it
            yield self.env.timeout(system.update_s)
            self.open_inbox(last_s)
            if alert := self.tracker.review(event, self.env.now):
                self.env.process(self._issue(alert, None))
            if event.closed:
                return

    def _issue(self, alert: Alert, cause: PickMessage | None) -> Process:
        yield self.env.timeout(self.processing_s)
        self.publish(Issued(alert, self.env.now, cause))
