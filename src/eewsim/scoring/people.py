"""An earthquake's outcomes summed over the population."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numba import njit

from eewsim.arrays import Bools, Floats, Ints
from eewsim.earth.geography.places import Places
from eewsim.scoring.alert_area import trial_levels
from eewsim.scoring.assessment import Assessment
from eewsim.scoring.intervals import in_proportion

WARNING_STEPS_S = np.array([0.0, 1, 2, 3, 5, 7, 10, 15, 20, 30, 45, 60, 90])
INTENSITIES = (3, 4, 5, 6, 7, 8, 9)
"""Intensity classes: 5 is MMI 4.5 to 5.5, and the last is open above."""


class Tally(NamedTuple):
    outcomes: Floats
    """People by outcome (columns, as in OUTCOMES), for each of the user's trial alert thresholds (rows)."""
    included_s: Floats
    """When each place was first included, at the user's own alert threshold."""


def sampled(population: Places, most: int) -> Places:
    """No more than so many of a population's places, which together stand for all its people."""
    if len(population) <= most:
        return population
    kept, chances = in_proportion(population.people, most, 0.5)
    return replace(population[kept], people=population.people[kept] / chances)


def tally(assessment: Assessment) -> Tally:
    """Follow the alert area as it grows, for every trial threshold at once."""
    people, shaken, reach = assessment.places.people, assessment.shaken, assessment.reach
    deadline_s = np.where(shaken, assessment.exceedance_s - assessment.user.needs_s, -np.inf)
    rises, included_s = assessment.area.growth
    # A place that rises past several thresholds adds to that run of them: kept as steps, summed at the end.
    steps = np.zeros((3, trial_levels(assessment.user)[0].size + 1))
    for alert_s, risen, before, after in rises:
        in_time = reach.share_within(deadline_s.take(risen) - alert_s)
        _add_steps(steps, risen, before, after, people, shaken, in_time)
    timely, alerted, disturbed = np.cumsum(steps, axis=1)[:, :-1]
    alerted, disturbed, exposed = reach.share * alerted, reach.share * disturbed, people[shaken].sum()
    outcomes = [timely, alerted - timely, exposed - alerted, disturbed, people.sum() - exposed - disturbed]
    return Tally(np.maximum(np.array(outcomes).T, 0.0), included_s)


@njit(cache=True)
def _add_steps(
    steps: Floats, risen: Ints, before: Ints, after: Ints, people: Floats, shaken: Bools, in_time: Floats
) -> None:
    """Rows of people who are warned in time, who are alerted and shaken, and who are alerted for nothing."""
    for k in range(risen.size):
        place = risen[k]
        for row, count in ((0, people[place] * in_time[k]), (1 if shaken[place] else 2, people[place])):
            steps[row, before[k]] += count
            steps[row, after[k]] -= count


def warned_by_intensity(assessment: Assessment, included_s: Floats) -> Floats:
    """People (first column), and those with at least each of WARNING_STEPS_S (the rest).

    The first row is everyone shaken past the user's threshold; then comes a row for each of INTENSITIES.
    Warning runs until the threshold is passed or, where it never is, until S arrives.
    """
    people, shaken = assessment.places.people, assessment.shaken
    classes = np.minimum((assessment.shaking.mmi + 0.5).astype(np.intp), INTENSITIES[-1])
    groups, size = 2 * classes + shaken, 2 * (INTENSITIES[-1] + 1)
    alerted = np.flatnonzero(~np.isnan(included_s))
    until_s = np.where(shaken, assessment.exceedance_s, assessment.shaking.s_arrival_s)
    spare_s = until_s[alerted] - included_s[alerted]
    warned = people[alerted] * assessment.reach.share_within(spare_s - WARNING_STEPS_S[:, None])
    columns = [
        np.bincount(groups, people, size),
        *(np.bincount(groups[alerted], row, size) for row in warned),
    ]
    by_class = np.array(columns).T.reshape(-1, 2, len(columns))
    return np.vstack([by_class[:, 1].sum(axis=0), by_class[INTENSITIES[0] :].sum(axis=1)])


def cost_reduction(outcomes: Floats, cost_ratio: float) -> Floats:
    """The saving against having no system, as a share of what a perfect one would save (Minson et al. 2019).

    Acting costs 1 and avoids `cost_ratio`. A late alert is taken to cost nothing and save nothing.

    >>> float(cost_reduction(np.array([8.0, 1.0, 1.0, 9.0, 100.0]), 10.0))
    0.7
    """
    timely, late, missed, unnecessary, _ = np.moveaxis(outcomes, -1, 0)
    shaken = timely + late + missed
    return (timely - unnecessary / (cost_ratio - 1)) / np.where(shaken > 0, shaken, np.nan)
