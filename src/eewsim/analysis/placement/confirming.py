"""Two designs through the full simulation, on earthquakes that the search has not seen."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from eewsim.analysis.placement import trials
from eewsim.analysis.placement.benefits import Goal
from eewsim.analysis.placement.evaluator import Evaluator
from eewsim.earth.sources.earthquake import Earthquake
from eewsim.scenario.delays import Reach
from eewsim.scoring.assessment import Assessment
from eewsim.scoring.bootstrap import Estimate, Sample
from eewsim.simulation.simulator import Simulator
from eewsim.world.world import World

_SOURCE = ("event_id", "lat", "lon", "depth_km", "magnitude")


@dataclass(frozen=True)
class Outcomes:
    """Scores an earthquake: for each design, its alert and what that was worth."""

    goal: Goal

    def __call__(self, simulator: Simulator, quake: Earthquake) -> list[dict[str, Any]]:
        world, goal, rows = simulator.world, self.goal, []
        at_people, at_sites = (simulator.shaking(quake, places) for places in (world.population, world.sites))
        for design, notices in trials.notices_by_design(simulator, quake):
            standing, reach = [notice for notice in notices if not notice.cancelled], Reach(design.delivery)
            row = {"alert_s": standing[0].alert_s if standing else np.nan}
            if len(world.population):
                people = Assessment.of(at_people, world.population, notices, goal.user, reach)
                row["people_shaken"] = float(world.population.people @ people.shaken)
                row["people_timely"] = float(world.population.people @ people.timely_share)
                alerted = world.population.people * ~np.isnan(people.included_s)
                row["people_alerted"] = float(alerted.sum())
                row["people_unnecessary"] = float(alerted @ ~people.shaken)
                if goal.objective == "casualties":
                    deaths = goal.at_stake(world, at_people)
                    timely = goal.worth(goal.deadline_s(at_people) - people.included_s, reach)
                    row |= {"deaths": float(deaths.sum()), "deaths_timely": float(deaths @ timely)}
            if goal.objective == "sites":
                warning_s = Assessment.of(at_sites, world.sites, standing, goal.user, reach).warning_s
                row["sites_shaken"] = int(goal.shaken(at_sites).sum())
                row["summed_warning_s"] = float(np.fmax(warning_s, 0.0) @ goal.shaken(at_sites))
            rows.append(row)
        return rows


def simulate(
    world: World,
    unseen: Evaluator,
    chosen: list[int],
    count: int,
    workers: int | None,
    tick: Callable[[int], None],
) -> pd.DataFrame:
    """A row for each of the world's two designs and each of `count` of the evaluator's earthquakes."""
    which, weights = trials.sample(unseen, chosen, count, world.seed, "confirm")
    quakes = [unseen.benefits.quakes[index] for index in which]
    outcomes = trials.perform(world, quakes, Outcomes(unseen.benefits.goal), workers, tick)
    return pd.DataFrame(
        {"network": design.name, "trial": number + 1}
        | {name: getattr(quakes[number], name) for name in _SOURCE}
        | {"weight": weights[number], **row}
        for number, rows in enumerate(outcomes)
        for design, row in zip(world.designs, rows, strict=True)
    )


def estimates(table: pd.DataFrame, min_magnitude: float | None, seed: int) -> dict[str, list[Estimate]]:
    """By metric: the figure of the first design and of the second."""
    designs = [rows.reset_index() for _, rows in table.groupby("network", sort=False)]
    sample = Sample(designs[0]["weight"].to_numpy(), seed, "confirm")
    meant = designs[0]["magnitude"].to_numpy() >= (-np.inf if min_magnitude is None else min_magnitude)
    times_s = [rows["alert_s"].to_numpy(float) for rows in designs]
    # A design that alerts nothing has no mean, and leaves the other all of its own.
    both = meant & ~np.isnan([t for t in times_s if not np.isnan(t).all()] or times_s).any(axis=0)
    found = {
        "mean_alert_s": [sample.mean(alert_s, both) for alert_s in times_s],
        "missed_share": [sample.mean(np.isnan(alert_s).astype(float), meant) for alert_s in times_s],
    }
    if "people_shaken" in table:
        damaging = designs[0]["people_shaken"].to_numpy() > 0
        found["damaging_missed_share"] = [sample.mean(np.isnan(t).astype(float), damaging) for t in times_s]
    ratios = {
        "timely_share": ("people_timely", "people_shaken"),
        "deaths_timely_share": ("deaths_timely", "deaths"),
        "unnecessary_share": ("people_unnecessary", "people_alerted"),
        "mean_warning_s": ("summed_warning_s", "sites_shaken"),
    }
    for metric, columns in ratios.items():
        if columns[0] in table:
            found[metric] = [sample.ratio(*rows[list(columns)].to_numpy(float).T) for rows in designs]
    return found
