"""Designs side by side: their differences, their ranking, and the tables of a sweep and of costs."""

import json
import math
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property, lru_cache
from pathlib import Path
from typing import Any

import pandas as pd

from eewsim.algorithms.presets.building import is_ideal
from eewsim.analysis.comparison import pairs, sentences
from eewsim.analysis.comparison.metrics import (
    COLUMNS,
    COSTS,
    DAMAGING_MISSED,
    FALSE_ALARMS,
    WORST_TENTH,
    damaging,
    least_magnitude,
    metric_rows,
    unwarned,
)
from eewsim.analysis.comparison.network_cost import cost_items
from eewsim.analysis.comparison.results import Results, read_results, real_networks
from eewsim.analysis.s_waves import s_wave_caution
from eewsim.errors import Problem, did_you_mean, refuse
from eewsim.results.stored import Run
from eewsim.simulation.tables import write_table
from eewsim.world.world import FIXED_GROUND_NOTE, World

HEADLINES = ("timely_share", "median_alert_s", "missed_share", "median_blind_zone_km")
HEADLINES_TOO = ("median_magnitude_error", "median_location_error_km", FALSE_ALARMS, "cost")
FEW_EFFECTIVE = 10.0
FAILING_SHARE = 0.1
"""A design that misses more of the damaging earthquakes than this is never recommended."""
_ENDS = ("", "_low", "_high")


class Comparison:
    """The designs of one or more runs against a baseline, which is by default the first.

    `table` is comparison.csv. `ranking` has a row for each design, best first, with its `sentence` and `doubts`.
    `pairs` sets the leading designs against each other, and `conclusion` says what is shown of the first.
    `sweep`, `costs`, `cost_items` and `failures` are empty where there is nothing to put in them.
    """

    def __init__(self, runs: Sequence[Run], baseline: str | None = None) -> None:
        self.designs = read_results(runs)
        by_name = {design.name: design for design in self.designs}
        self.baseline = chosen_baseline(baseline, list(by_name))
        self._rows: dict[str, dict[str, dict[str, Any]]] = {name: {} for name in by_name}
        for row in metric_rows(self.designs, by_name[self.baseline]):
            self._rows[row["network"]][row["metric"]] = row
        self.least_magnitude = least_magnitude(self.designs)
        self._pairs = pairs.Pairs(self.designs, self.least_magnitude)
        self._largest_missed = {
            d.name: max(d.magnitude[damaging(d) & unwarned(d)], default=math.nan) for d in self.designs
        }
        self._s_wave_shares = {design.name: design.s_wave_share for design in self.designs}
        peopled = all("timely_share" in rows for rows in self._rows.values())
        self.ranked_by = "timely_share" if peopled else "median_alert_s"
        self.warnings = list(dict.fromkeys(self._warnings(by_name[self.baseline])))
        self.notes = list(self._notes())
        self.failures = pd.DataFrame()
        self.path: Path | None = None
        """Where it was written."""

    def __repr__(self) -> str:
        return f"<Comparison of {len(self.designs)} designs against {self.baseline!r}>"

    @cached_property
    def table(self) -> pd.DataFrame:
        table = pd.DataFrame([row for rows in self._rows.values() for row in rows.values()], columns=COLUMNS)
        return table.astype({"earthquakes_needed": "Int64"})

    @cached_property
    def ranking(self) -> pd.DataFrame:
        """By the share of people warned in time; then by alert time with misses last; then by misses and cost."""
        merits = {name: self._merit(name) for name in self._rows}
        order = sorted(merits, key=merits.__getitem__)
        ranks = [merits[name] for name in order]
        return pd.DataFrame(
            {
                "rank": ranks.index(merits[name]) + 1,
                "network": name,
                **self._figures(name, (*HEADLINES, *HEADLINES_TOO), ("",)),
                "sentence": sentences.sentence(name, self.baseline, self._rows[name])
                if name != self.baseline
                else f"{name} is the baseline.",
                "doubts": sentences.doubts(self._rows[name]),
                **self._figures(name, (DAMAGING_MISSED, WORST_TENTH), ("",)),
                "largest_missed_magnitude": self._largest_missed[name],
                "s_wave_share": self._s_wave_shares[name],
                "caution": self.caution(name),
            }
            for name in order
        )

    @cached_property
    def pairs(self) -> pd.DataFrame:
        """Every pair of the leading designs, tested on each figure that decides between them."""
        return pd.DataFrame(self._pairs.rows(self.ranking["network"].tolist()), columns=pairs.COLUMNS)

    @cached_property
    def conclusion(self) -> str:
        """Which design ranks first, and which of the others it is shown to beat. Empty for a single design."""
        first, *others = self.ranking["network"]
        if not others:
            return ""
        verdicts = {other: self._pairs.verdict(first, other, self.ranked_by) for other in others}
        values = {rows.get(self.ranked_by, {}).get("value") for rows in self._rows.values()}
        said = sentences.conclusion(first, verdicts, self.ranked_by, level=len(values) == 1)
        return f"{said} But {self.misses(first)}." if self.fails(first) else said

    def fails(self, name: str) -> bool:
        """Whether a design misses too many damaging earthquakes to be recommended."""
        return bool(self._rows[name].get(DAMAGING_MISSED, {}).get("value", 0.0) > FAILING_SHARE)

    def misses(self, name: str) -> str:
        """A clause on the damaging earthquakes that a design misses, weighted or not. Empty if there are none."""
        share = self._rows[name].get(DAMAGING_MISSED, {}).get("value", 0.0)
        return sentences.misses(name, share, self._largest_missed[name])

    def caution(self, name: str) -> str:
        """What must be read beside a design's rank: its misses, and magnitudes that rest on S waves."""
        missed = self.misses(name)
        return f"{missed}{'. ' * bool(missed)}{s_wave_caution(name, self._s_wave_shares[name])}".strip()

    @cached_property
    def swept_keys(self) -> list[str]:
        return list(dict.fromkeys(key for results in self.designs for key in results.design.swept))

    @cached_property
    def sweep(self) -> pd.DataFrame:
        """A row for each design. `group` is the network that it was made from."""
        metrics = dict.fromkeys(m for rows in self._rows.values() for m in rows if not m.startswith("mean_"))
        return pd.DataFrame(
            {
                "network": results.name,
                "group": _group(results),
                **{key: _cell(results.design.swept.get(key)) for key in self.swept_keys},
                "stations": len(results.design.stations),
                **self._figures(results.name, [m for m in metrics if m not in COSTS], _ENDS),
                **self._figures(results.name, COSTS, ("",)),
            }
            for results in (self.designs if self.swept_keys else ())
        )

    @cached_property
    def costs(self) -> pd.DataFrame:
        """Cheapest first. `on_front` marks the designs that no other is shown to beat for as much or less."""
        table = pd.DataFrame(
            {
                "network": results.name,
                "stations": len(results.design.stations),
                "years": results.run.world.scenario.costs.years,
                **self._figures(results.name, COSTS, ("",)),
                **self._figures(results.name, ("timely_share", "people_timely", "median_alert_s"), _ENDS),
                **self._figures(results.name, (DAMAGING_MISSED, WORST_TENTH), ("",)),
            }
            for results in self.designs
            if "cost" in self._rows[results.name]
        )
        if table.empty:
            return table
        cost = dict(zip(table["network"], table["cost"], strict=True))
        beaten_by = [self._beaten_by(name, cost) for name in cost]
        table = table.assign(on_front=[other is None for other in beaten_by], beaten_by=beaten_by)
        return table.sort_values("cost", kind="stable", ignore_index=True)

    @cached_property
    def cost_items(self) -> pd.DataFrame:
        return pd.DataFrame(
            {"network": results.name, **item}
            for results in (self.designs if len(self.costs) else ())
            for item in cost_items(results.design, results.run.world.scenario.costs.years)
        )

    def write(self, folder: Path, ranked: bool = True) -> list[Path]:
        """Write the tables that have rows; comparison.csv, ranking.csv and pairs.csv only if `ranked`."""
        tables = {name: getattr(self, name) for name in ("sweep", "costs", "cost_items", "failures")}
        if ranked:
            tables |= {"comparison": self.table, "ranking": self.ranking, "pairs": self.pairs}
        paths = {folder / f"{name}.csv": table for name, table in tables.items() if len(table)}
        for path, table in paths.items():
            rows = table.astype(object).where(table.notna(), None).to_dict("records")
            write_table(path, [{column: _in_full(value) for column, value in row.items()} for row in rows])
        return list(paths)

    def _figures(self, name: str, metrics: Sequence[str], ends: Sequence[str]) -> dict[str, float]:
        rows = self._rows[name]
        return {m + end: rows[m][f"value{end}"] for m in metrics if m in rows for end in ends}

    def _beaten_by(self, name: str, cost: dict[str, float]) -> str | None:
        """The highest ranked design that beats this one and costs no more."""
        for other in self.ranking["network"]:
            if self._merit(other)[0] > self._merit(name)[0]:
                break
            affordable = other != name and cost[other] <= cost[name]
            if affordable and self._pairs.beats(other, name, self.ranked_by, cost[other] < cost[name]):
                return str(other)
        return None

    def _merit(self, name: str) -> tuple[float, ...]:
        """Lower is better."""
        rows = self._rows[name]
        metrics = (self.ranked_by, "median_alert_s", "missed_share")
        values = [
            (-1 if rows[m]["more_is_better"] else 1) * rows[m]["value"] if m in rows else math.inf
            for m in metrics
        ]
        sooner = rows.get("mean_alert_s", {}).get("difference", 0.0)
        return (*values, sooner, rows.get("cost", {}).get("value", 0.0))

    def _warnings(self, baseline: Results) -> Iterator[Problem]:
        for results in self.designs:
            if results.sample is not baseline.sample:
                cause = f"has other earthquakes than {baseline.run.path}, so the comparison is unpaired and less sure"
                remedy = "Use the same `seed` and `earthquakes`, or put the networks in one scenario."
                yield Problem(cause, remedy, results.run.path)
        for run in dict.fromkeys(results.run for results in self.designs if results.run is not baseline.run):
            ours, theirs = _setting(run), _setting(baseline.run)
            if unlike := [name for name in ours if ours[name] != theirs[name]]:
                cause = f"differs from {baseline.run.path} in its {', '.join(unlike)}"
                yield Problem(cause, "Not all of a difference is then due to the design.", run.path)

    def _notes(self) -> Iterator[str]:
        rows, counted = self._rows[self.baseline], ""
        if any((results.magnitude < self.least_magnitude).any() for results in self.designs):
            counted = f" Times and errors leave out earthquakes below min_magnitude {self.least_magnitude:g}."
        yield f"Earthquakes are weighted by their rates. In medians, a miss counts as worse than any alert.{counted}"
        labels = {"median_alert_s": "alert times", "timely_share": "people warned"}
        effective = {label: rows[m]["effective_earthquakes"] for m, label in labels.items() if m in rows}
        if effective:
            total = next(r.sample.earthquakes for r in self.designs if r.name == self.baseline)
            worth = " and ".join(f"{count:,.0f} for {label}" for label, count in effective.items())
            advice = " Intervals from so few are rough: raise `count`, or ask for a `precision`." * (
                min(effective.values()) < FEW_EFFECTIVE
            )
            yield f"Earthquakes: {total:,}. Allowing for their weights, they count as {worth}.{advice}"
        if any(r.sample.earthquakes < r.magnitude.size for r in self.designs):
            yield "The draws of a named event count as one earthquake; named_events.csv has each event's own range."
        if any(results.run.world.scenario.ground == "fixed" for results in self.designs):
            yield FIXED_GROUND_NOTE
        for run in dict.fromkeys(results.run for results in self.designs):
            for name in sorted(set(run.networks) - set(real_networks(run))):
                yield f"{name} is an upper bound, and is not ranked; outcome_totals.csv has its figures."
        compared, sites = max((len(r.warning_s), len(r.run.world.sites)) for r in self.designs)
        if 0 < compared < sites:
            yield f"Warning is compared at the first {compared} of {sites:,} sites."


def require_real_baseline(wanted: str | None, worlds: Iterable[World]) -> None:
    """Refuse a baseline that names nothing but the ideal system."""
    named = [
        is_ideal(d.algorithm, world.signals)
        for world in worlds
        for d in world.designs
        if wanted in (d.name, d.name.partition("[")[0])
    ]
    if named and all(named):
        cause = f"{wanted!r} has the preset `ideal`, which is a ceiling and is never compared"
        raise refuse(cause, "Choose a real design.", place="--baseline")


def chosen_baseline(wanted: str | None, names: list[str]) -> str:
    """The first design, or the one that is named. A network's name stands for the first design made from it."""
    if wanted is None or wanted in names:
        return names[0] if wanted is None else wanted
    for name in names:
        if name.startswith((f"{wanted}[", f"{wanted}/")) or name.endswith(f"/{wanted}"):
            return name
    raise refuse(f"there is no design called {wanted!r}", did_you_mean(wanted, names), place="--baseline")


@lru_cache(maxsize=1)
def comparison_of(run: Run) -> Comparison | None:
    """A run's designs against its first, worked out once. None with one design, no sweep and no cost."""
    designs = [run.design(name) for name in real_networks(run)]
    if len(designs) > 1 or any(d.swept or any(item["cost"] for item in cost_items(d, 1.0)) for d in designs):
        return Comparison([run])
    return None


def write_tables(run: Run, folder: Path) -> list[Path]:
    """Write what a run itself holds: comparison.csv and ranking.csv, sweep.csv, costs.csv and cost_items.csv."""
    comparison = comparison_of(run)
    return comparison.write(folder, ranked=len(comparison.designs) > 1) if comparison else []


def _group(results: Results) -> str:
    return results.name.rsplit("[", 1)[0] if results.design.swept else results.name


def _in_full(value: Any) -> Any:
    """Large sums are written as whole numbers, which keep every digit."""
    return round(value) if isinstance(value, float) and 1e5 <= abs(value) < 1e18 else value


def _cell(value: Any) -> Any:
    return json.dumps(value, ensure_ascii=False) if isinstance(value, dict | list) else value


def _setting(run: Run) -> dict[str, Any]:
    world = run.world
    return {
        "signals": world.signals,
        "velocity": world.velocity,
        "profile": world.profile,
        "site_scatter": world.scenario.site_scatter,
        "ground": world.scenario.ground,
        "users": world.users,
        "population": (len(world.population), run.summary.get("population")),
        "sites": (world.sites.names, world.sites.points.lat.tolist(), world.sites.points.lon.tolist()),
        "years of cost": world.scenario.costs.years,
    }
