"""Some of the quick model's earthquakes through the full simulation, for the pilot and the confirmation."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from eewsim.analysis.placement.drawing import pick
from eewsim.analysis.placement.evaluator import Evaluator
from eewsim.arrays import Floats, Ints
from eewsim.earth.sources.earthquake import Earthquake
from eewsim.earth.sources.seismicity import Earthquakes, FixedSource
from eewsim.execution.workers import perform_all
from eewsim.scenario.design import Design
from eewsim.scoring.alert_area import Notice
from eewsim.simulation.rows import notices_of
from eewsim.simulation.simulator import Simulator
from eewsim.world.world import World

PER_TASK = 4

Score = Callable[[Simulator, Earthquake], Any]


class Trial(NamedTuple):
    """A few earthquakes through every design."""

    first: int
    score: Score

    def perform(self, simulator: Simulator) -> list[Any]:
        quakes = simulator.world.earthquakes
        return [self.score(simulator, quakes[i]) for i in range(len(quakes))[self.first :][:PER_TASK]]


def sample(evaluator: Evaluator, chosen: list[int], count: int, *identity: int | str) -> tuple[Ints, Floats]:
    """`count` of the evaluator's earthquakes, and their weights.

    Most earthquakes are far from any new station. So those that are expected to gain are picked more often,
    and weigh less in proportion: a wrong expectation costs precision and adds no bias. They are picked evenly
    from the least promising to the most.
    """
    weights, counted, earned = evaluator.benefits.weights, evaluator.counted, evaluator.earned(chosen)
    expected = np.abs(earned - evaluator.earned([]))
    parts = [(0.25, weights), (0.25, weights * counted), (0.5, weights * expected)]
    importance: Floats = np.sum([share * part / part.sum() for share, part in parts if part.any()], axis=0)
    order = np.argsort(
        np.divide(earned, counted, where=counted > 0, out=-np.ones(earned.size)), kind="stable"
    )
    which, factors = pick(importance[order], count, *identity)
    back = np.argsort(order[which])
    return order[which][back], (weights[order[which]] * factors)[back]


def perform(
    world: World, quakes: Sequence[Earthquake], score: Score, workers: int | None, tick: Callable[[int], None]
) -> list[Any]:
    """The score of each earthquake, in their order."""
    # New stations join the latest network, whatever the date of a catalogued earthquake.
    world = replace(world, earthquakes=Earthquakes([FixedSource(list(quakes))]), event_dates={})
    simulator = Simulator(replace(world, designs=tuple(d for d in world.designs if d.stations)))
    tasks, done = [Trial(first, score) for first in range(0, len(quakes), PER_TASK)], {}
    for trial, scores in perform_all(simulator, tasks, workers):
        done[trial.first] = scores
        tick(len(scores))
    return [each for first in sorted(done) for each in done[first]]


def notices_by_design(simulator: Simulator, quake: Earthquake) -> Iterator[tuple[Design, list[Notice]]]:
    """An earthquake's alerts before and after the placement. A network from nothing had none before."""
    if len(simulator.world.designs) == 1:
        yield simulator.world.designs[0], []
    for episode in simulator.episodes(quake):
        yield episode.deployment.design, notices_of(episode.log.alerts)
