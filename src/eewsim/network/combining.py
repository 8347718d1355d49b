"""The part of a centre that makes one alert of several methods' solutions."""

import math
from collections.abc import Callable

import simpy

from eewsim.algorithms.combination.aggregator import Aggregator
from eewsim.algorithms.magnitude.geodetic import Positions
from eewsim.algorithms.system import System
from eewsim.network.centre import Issued
from eewsim.network.clock import Process
from eewsim.network.station import PickMessage


class Combining:
    """It answers each solution at once, and looks at the GNSS stations every second after an alert."""

    def __init__(
        self,
        env: simpy.Environment,
        system: System,
        positions: Positions | None,
        processing_s: float,
        publish: Callable[[Issued], object],
    ) -> None:
        self.env, self.system, self.positions = env, system, positions
        self.processing_s, self.publish = processing_s, publish
        self._aggregator = Aggregator(system)

    def receive_own(self, issued: Issued) -> None:
        alert, geodetic = issued.alert, self.system.geodetic
        self._aggregator.hear_own(alert, self.env.now)
        self._review(issued.cause)
        if alert.status == "new":
            if pause := self.system.combiner.pause:
                self.env.process(self._review_after(pause.for_s))
            if geodetic and self.positions:
                self.env.process(self._follow(alert.number, self.positions, geodetic.window_s))

    def receive_partner(self, name: str, issued: Issued) -> None:
        self._aggregator.hear_partner(name, issued.alert)
        self._review()

    def _review_after(self, pause_s: float) -> Process:
        yield self.env.timeout(pause_s)
        self._review()

    def _follow(self, number: int, positions: Positions, window_s: float) -> Process:
        for _ in range(math.ceil(window_s)):
            yield self.env.timeout(1.0)
            self._aggregator.measure(number, positions, self.env.now)
            self._review()

    def _review(self, cause: PickMessage | None = None) -> None:
        for alert in self._aggregator.news(self.env.now):
            self.env.process(self._issue(Issued(alert, self.env.now + self.processing_s, cause)))

    def _issue(self, issued: Issued) -> Process:
        yield self.env.timeout(self.processing_s)
        self.publish(issued)
