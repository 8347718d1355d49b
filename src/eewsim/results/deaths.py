"""Deaths summed over a run's earthquakes: `deaths.csv` and `deaths_by_warning.csv`."""

import math

import numpy as np
import pandas as pd

from eewsim.arrays import Floats
from eewsim.scenario.design import Design
from eewsim.scenario.schema.audience import User
from eewsim.scoring.bootstrap import Bounded, Sample, bounded
from eewsim.scoring.intervals import weighted_mean
from eewsim.scoring.lives import warning_steps_s
from eewsim.simulation.tables import Row


def _with_ends(*names: str) -> list[str]:
    return [f"{name}{end}" for name in names for end in ("", "_low", "_high")]


COLUMNS = {
    "deaths": (
        *("network", "user", "unit", *_with_ends("deaths"), "deaths_factor", "warning_s"),
        *_with_ends("warned_share", "deaths_avoided", "cost_per_death_avoided"),
        *("cost_per_year", "effective_earthquakes"),
    ),
    "deaths_by_warning": ("network", "user", "warning_s", "share"),
}


def death_total(
    outcomes: pd.DataFrame, sample: Sample, per_year: bool, user: User, cost_per_year: float
) -> Row:
    """The figures of one network and user, from their rows of `outcomes.csv`.

    Deaths are per earthquake unless `per_year`. `cost_per_year` may be NaN.
    """
    deaths, warned, avoided, factor = (
        outcomes[f"deaths{end}"].to_numpy(float) for end in ("", "_warned", "_avoided", "_factor")
    )
    steps_s, own = warning_steps_s(user)
    share = bounded(sample.ratio(warned, deaths))

    def total(counts: Floats) -> Bounded:
        """Bounded as a multiple of itself, since deaths a year can be too small for the bootstrap's rounding."""
        size = sample.total(counts, per_year).value
        if not size > 0:
            return Bounded(size, math.nan, math.nan)
        found = bounded(sample.total(counts / size, per_year))
        ends = (math.nan, math.nan) if math.isnan(share.low) else (found.low, found.high)
        return Bounded(size, *(size * np.maximum(ends, 0.0)).tolist())

    figures = {"deaths": total(deaths), "warned_share": Bounded(*np.clip(share[:3], 0, 1).tolist())}
    if user.protection:
        figures["deaths_avoided"] = saved = total(avoided)
        costs = (
            cost_per_year / lives if lives > 0 else math.nan for lives in (saved.value, saved.high, saved.low)
        )
        figures["cost_per_death_avoided"] = Bounded(*costs)
    return {
        **{
            column: value
            for name, one in figures.items()
            for column, value in zip(_with_ends(name), one, strict=False)
        },
        "deaths_factor": math.exp(weighted_mean(np.log(factor), sample.weights * deaths)),
        "warning_s": float(steps_s[own]),
        "cost_per_year": cost_per_year,
        "effective_earthquakes": share.effective,
    }


def shares_by_warning(sums: Floats, user: User) -> list[Row]:
    """`sums` are the weighted deaths, and then those with each step of warning."""
    deaths, *warned = sums.ravel().tolist()
    steps_s = warning_steps_s(user)[0].tolist()
    return [
        {"warning_s": s, "share": count / deaths} for s, count in zip(steps_s, warned, strict=True) if deaths
    ]


def yearly_cost(design: Design, years: float) -> float:
    """Of the sensors, links and cables, with building spread over the years, undiscounted. NaN with no prices."""
    costs = [cost for one in design.stations for cost in (one.sensor.cost, one.link.cost, one.cable_cost)]
    total = sum(cost.build + years * cost.per_year for cost in costs)
    return total / years if total and years else math.nan
