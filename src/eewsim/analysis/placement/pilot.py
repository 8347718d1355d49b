"""The pilot run: a first placement through the full simulation, from which the quick model is corrected."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from eewsim.analysis.placement import trials
from eewsim.analysis.placement.benefits import Goal
from eewsim.analysis.placement.correction import Correction, Inclusions, Lateness, Level
from eewsim.analysis.placement.drawing import pick
from eewsim.analysis.placement.evaluator import Evaluator
from eewsim.arrays import Floats
from eewsim.earth.sources.earthquake import Earthquake
from eewsim.scenario.delays import Reach
from eewsim.scoring.assessment import Assessment
from eewsim.scoring.bootstrap import Sample
from eewsim.simulation.simulator import Simulator
from eewsim.world.world import World

FITTED_PLACES = 60
"""Of those that one earthquake shakes. They share its errors, so more would add little."""


@dataclass(frozen=True)
class Inclusion:
    """Scores an earthquake: for each design, when an alert first included each place."""

    goal: Goal

    def __call__(self, simulator: Simulator, quake: Earthquake) -> list[Floats]:
        places, found = self.goal.places(simulator.world), []
        shaking = simulator.shaking(quake, places)
        for design, notices in trials.notices_by_design(simulator, quake):
            if self.goal.counts_people:
                times_s = Assessment.of(
                    shaking, places, notices, self.goal.user, Reach(design.delivery)
                ).included_s
            else:
                allowed = self.goal.objective == "alert-time" or self.goal.user.audience == "government"
                standing = (n for n in notices if not n.cancelled and (allowed or n.audience == "public"))
                times_s = np.full(max(len(places), 1), next((n.alert_s for n in standing), np.inf))
            found.append(np.where(np.isnan(times_s), np.inf, times_s))
        return found


def pilot_correction(
    world: World,
    evaluator: Evaluator,
    chosen: list[int],
    count: int,
    workers: int | None,
    tick: Callable[[int], None],
) -> Correction | None:
    """Fit the correction on `count` of the search's earthquakes. None if the quick model alerts none of them.

    The world's two designs are the present one, and that with the chosen options.
    """
    benefits, goal = evaluator.benefits, evaluator.benefits.goal
    which, weights = trials.sample(evaluator, chosen, count, world.seed, "pilot")
    world = replace(world, population=benefits.population)
    results = trials.perform(world, [benefits.quakes[i] for i in which], Inclusion(goal), workers, tick)
    alerts_s = np.array([evaluator.alert_s(options)[which] for options in ([], chosen)])
    meant, reach = benefits.meant(evaluator.rule.min_magnitude), Reach(world.designs[0].delivery)
    inclusions, simulated = [], np.zeros_like(alerts_s)
    for row, (index, by_design) in enumerate(zip(which.tolist(), results, strict=True)):
        shaken = benefits.shaken[index]
        for design, included_s in enumerate(by_design):
            included_s = included_s[shaken.places]
            simulated[design, row] = shaken.counts @ goal.worth(shaken.deadline_s - included_s, reach)
            if meant[index] and shaken.counts.any() and np.isfinite(alert_s := alerts_s[design, row]):
                some, factors = pick(shaken.counts.astype(float), FITTED_PLACES, index)
                part = shaken.some(some)
                late_s = included_s[some] - alert_s
                inclusions.append(
                    Inclusions(benefits.predictors(index, part), weights[row] * factors * part.counts, late_s)
                )
    if not inclusions:
        return None
    correction = Correction(Lateness.fitted(inclusions), Level())
    if goal.objective == "alert-time":
        return correction
    piloted = benefits.of(which)
    table, _ = piloted.table(reach, evaluator.rule.min_magnitude, correction)
    modelled, lag_s = np.array([piloted.at(table, each) for each in alerts_s]), alerts_s - piloted.start_s
    level = Level.fitted(lag_s.ravel(), (weights * modelled).ravel(), (weights * simulated).ravel())
    ratio = Sample(weights, world.seed, "pilot").ratio(simulated.sum(0), (modelled * level.at(lag_s)).sum(0))
    return replace(correction, level=level, resampled_level=np.nan_to_num(ratio.resampled, nan=1.0))
