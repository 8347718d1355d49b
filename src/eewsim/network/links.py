"""The plain path from stations to a centre: every message is sent, carried and received on the clock."""

from collections.abc import Sequence
from itertools import groupby

import simpy

from eewsim.network.centre import Centre
from eewsim.network.clock import Process
from eewsim.network.conditions import Conditions
from eewsim.scenario.design import Station

REPEAT_WITHIN_S = 20.0
"""A duplicate follows its original by up to this long."""


def carry_one_by_one(
    env: simpy.Environment, centre: Centre, stations: Sequence[Station], conditions: Conditions
) -> None:
    """Set going a process for each pick."""
    messages = centre.messages

    def report(numbers: list[int]) -> Process:
        """A station sends each reading of a pick when its data are in hand and its packet is full."""
        for number in numbers:
            reading, _, _, sent_s, arrives_s = messages[number]
            yield env.timeout(max(sent_s - env.now, 0.0))
            env.process(arrive(number, env.timeout(arrives_s - sent_s)))
            station = stations[reading.station]
            if duplicates := station.link.duplicates:
                chance = conditions.uniform("duplicate", station.code, f"{sent_s:.3f}") / duplicates
                if chance < 1:
                    env.process(arrive(number, env.timeout(arrives_s - sent_s + chance * REPEAT_WITHIN_S)))

    def arrive(number: int, transit: simpy.Timeout) -> Process:
        yield transit
        centre.receive(number)

    for _, numbers in groupby(range(len(messages)), messages.pick.item):
        env.process(report(list(numbers)))
