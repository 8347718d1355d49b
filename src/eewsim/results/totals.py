"""The tables and headline figures that sum over all of a run's earthquakes."""

import math
from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from eewsim.algorithms.presets.building import is_ideal
from eewsim.arrays import Floats
from eewsim.results import deaths
from eewsim.scenario.design import Design
from eewsim.scoring.alert_area import scale_and_level, trial_levels
from eewsim.scoring.assessment import OUTCOMES
from eewsim.scoring.bootstrap import Sample, bounded
from eewsim.scoring.intervals import weighted_mean, weighted_quantile
from eewsim.scoring.measurements import NEAREST_COUNTS
from eewsim.scoring.people import INTENSITIES, WARNING_STEPS_S, cost_reduction
from eewsim.simulation.rows import FROM_NEAREST, sum_name
from eewsim.simulation.tables import Row
from eewsim.world.world import World

_BOUNDED = [f"{name}{end}" for name in (*OUTCOMES[:4], "timely_share") for end in ("", "_low", "_high")]
COLUMNS = {
    "stations": (
        "network",
        "station",
        "lat",
        "lon",
        "sensor",
        "telemetry",
        "elevation_m",
        "sensor_depth_m",
        "vs30_m_s",
        "hub",
    ),
    "magnitude_error": ("network", "stations", "events", "mean_abs_error", "bias", "scatter"),
    "outcome_totals": (
        *("network", "user", "unit", *_BOUNDED, "rightly_silent", "cost_reduction", "scale"),
        *("best_alert_threshold", "best_cost_reduction", "effective_earthquakes"),
    ),
    "thresholds": ("network", "user", "scale", "alert_threshold", "unit", *OUTCOMES, "cost_reduction"),
    "warning_times": ("network", "user", "shaking", "unit", "people", "warning_s", "share"),
    **deaths.COLUMNS,
}


class Totals:
    """`events`, `magnitudes` and `outcomes` are the run's tables; `sums` its rate-weighted sums."""

    def __init__(
        self,
        world: World,
        events: pd.DataFrame,
        magnitudes: pd.DataFrame,
        outcomes: pd.DataFrame,
        sums: Mapping[str, Floats],
    ) -> None:
        self._world, self._sums = world, sums
        self._events = dict(iter(events.groupby("network", sort=False)))
        self._magnitudes = dict(iter(magnitudes.groupby("network", sort=False)))
        self._outcomes = dict(iter(outcomes.groupby(["network", "user"], sort=False)))
        absolute = world.earthquakes.absolute_rates
        self._unit = "people per year" if absolute else "people per earthquake"
        weight = float(next(iter(self._events.values()))["annual_rate"].sum()) if self._events else 0.0
        self._per = 1.0 if absolute or not weight else 1 / weight
        self.tables: dict[str, list[Row]] = {name: [] for name in COLUMNS}
        for design in world.designs:
            self._add(design)

    def headline(self, design: Design) -> dict[str, Any]:
        """One network's part of `summary.json`. Medians are over the alerted earthquakes, each counted once."""
        events = self._events.get(design.name)
        figures: dict[str, Any] = {
            "stations": len(design.stations),
            "earthquakes": 0,
            "alerted": 0,
            "median_alert_s": None,
        }
        if events is None:
            return figures
        alerted = events.assign(once=self._world.named.once(events["event_id"]))[events["alerted"]]
        once = alerted["once"].to_numpy()

        def median(column: str) -> float:
            values = alerted[column].to_numpy(float)
            return weighted_quantile(values, np.where(np.isnan(values), 0.0, once), 0.5)

        errors = (alerted["final_magnitude"] - alerted["magnitude"]).abs().to_numpy(float)
        figures |= {
            "earthquakes": len(events),
            "alerted": len(alerted),
            "median_alert_s": median("alert_s"),
            "weighted_median_alert_s": weighted_quantile(
                alerted["alert_s"].to_numpy(), alerted["annual_rate"].to_numpy(), 0.5
            ),
            "median_blind_zone_km": median("blind_zone_km"),
            "median_location_error_km": median("location_error_km"),
            "mean_magnitude_error": weighted_mean(errors, once),
        }
        for row in [row for row in self.tables["outcome_totals"] if row["network"] == design.name][:1]:
            figures |= {name: row[name] for name in ("timely_share", "timely_share_low", "timely_share_high")}
        return {name: _plain(value) for name, value in figures.items()}

    def _add(self, design: Design) -> None:
        head = {"network": design.name}
        self.tables["stations"] += [
            {**head, **vars(s), "station": s.code, "sensor": s.sensor_name, "telemetry": s.link_name}
            for s in design.stations
        ]
        self.tables["magnitude_error"] += [head | row for row in self._magnitude_errors(design.name)]
        for user in self._world.users:
            if (design.name, user) in self._outcomes:
                self._add_user(design.name, user)
                self._add_deaths(design, user)

    def _magnitude_errors(self, network: str) -> Iterator[dict[str, Any]]:
        table = self._magnitudes.get(network)
        once = self._world.named.once(() if table is None else table["event_id"])
        for count, column in zip(NEAREST_COUNTS, FROM_NEAREST, strict=True):
            errors = np.empty(0) if table is None else (table[column] - table["magnitude"]).to_numpy(float)
            known = ~np.isnan(errors)
            yield {
                "stations": count,
                "events": int(known.sum()),
                "mean_abs_error": weighted_mean(np.abs(errors), once),
                "bias": weighted_mean(errors, once),
                "scatter": math.sqrt(np.cov(errors[known], aweights=once[known]))
                if known.sum() > 1
                else None,
            }

    def _add_user(self, network: str, name: str) -> None:
        user = self._world.users[name]
        head = {
            "network": network,
            "user": name,
            "unit": self._unit,
            "scale": scale_and_level(user.alert_threshold or user.threshold)[0],
        }
        levels, own = trial_levels(user)
        by_level = self._per * self._sums[sum_name("thresholds", network, name)]
        savings = cost_reduction(by_level, user.cost_ratio)
        self.tables["thresholds"] += [
            {**head, "alert_threshold": level, **_named(row), "cost_reduction": saving}
            for level, row, saving in zip(levels.tolist(), by_level, savings.tolist(), strict=True)
        ]
        total = {
            **head,
            **_named(by_level[own]),
            "cost_reduction": savings[own],
            **self._intervals(network, name),
        }
        if not np.isnan(savings).all():
            best = int(np.nanargmax(savings))
            total |= {"best_alert_threshold": levels[best], "best_cost_reduction": savings[best]}
        self.tables["outcome_totals"].append(total)
        warned = self._per * self._sums[sum_name("warning_times", network, name)]
        labels = ["above threshold", *(f"MMI {mmi}" for mmi in INTENSITIES[:-1]), f"MMI {INTENSITIES[-1]}+"]
        self.tables["warning_times"] += [
            {
                **head,
                "shaking": label,
                "people": float(f"{people:.6g}"),
                "warning_s": step_s,
                "share": count / people,
            }
            for label, (people, *counts) in zip(labels, warned.tolist(), strict=True)
            for step_s, count in zip(WARNING_STEPS_S.tolist(), counts, strict=True)
            if people > 0
        ]

    def _add_deaths(self, design: Design, name: str) -> None:
        world, head = self._world, {"network": design.name, "user": name}
        user, absolute = world.users[name], world.earthquakes.absolute_rates
        is_priced = absolute and not is_ideal(design.algorithm, world.signals)
        cost = deaths.yearly_cost(design, world.scenario.costs.years) if is_priced else math.nan
        total = deaths.death_total(self._outcomes[design.name, name], self._sample, absolute, user, cost)
        self.tables["deaths"].append({**head, "unit": self._unit.replace("people", "deaths"), **total})
        shares = deaths.shares_by_warning(self._sums[sum_name("deaths", design.name, name)], user)
        self.tables["deaths_by_warning"] += [{**head, **row} for row in shares]

    @cached_property
    def _sample(self) -> Sample:
        return sample_of(self._world, next(iter(self._events.values())))

    def _intervals(self, network: str, user: str) -> dict[str, float]:
        """By the same bootstrap as `compare`."""
        sample, people = self._sample, self._outcomes[network, user][list(OUTCOMES[:4])].to_numpy().T
        share = bounded(sample.ratio(people[0], people[:3].sum(axis=0)))
        result = {"timely_share": share.value, "effective_earthquakes": share.effective}
        result["timely_share_low"], result["timely_share_high"] = np.clip(
            [share.low, share.high], 0, 1
        ).tolist()
        for name, counts in zip(OUTCOMES, people, strict=False):
            total = bounded(sample.total(counts, self._world.earthquakes.absolute_rates))
            ends = [math.nan] * 2 if math.isnan(share.low) else [total.low, total.high]
            result[f"{name}_low"], result[f"{name}_high"] = np.maximum(ends, 0).tolist()
        return result


def sample_of(world: World, events: pd.DataFrame) -> Sample:
    """One network's rows of `events.csv`, ready to be resampled."""
    clusters, batches = world.named.clusters(events["event_id"]), events["batch"].to_numpy(float)
    return Sample(events["annual_rate"].to_numpy(), world.seed, 0, clusters=clusters, batches=batches)


def _named(outcomes: Floats) -> dict[str, float]:
    return {name: float(f"{people:.7g}") for name, people in zip(OUTCOMES, outcomes, strict=True)}


def _plain(value: Any) -> Any:
    if isinstance(value, float):
        return None if math.isnan(value) else round(float(value), 4)
    return value
