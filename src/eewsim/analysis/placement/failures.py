"""What is lost when any one station or hub fails."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from eewsim.analysis.comparison.results import Results
from eewsim.analysis.placement.benefits import Benefits, Goal
from eewsim.analysis.placement.drawing import Redrawing, pick
from eewsim.arrays import Floats, Ints
from eewsim.earth.geography.geodesy import centre_of
from eewsim.earth.sources.earthquake import Earthquake
from eewsim.errors import InputError
from eewsim.scenario.delays import Reach
from eewsim.scenario.design import Design
from eewsim.simulation.geometric import Arrivals
from eewsim.world.world import World

EARTHQUAKES = 2000


def failures_of(designs: Sequence[Results]) -> tuple[pd.DataFrame, list[str]]:
    """failures.csv for the designs of stored runs, and notes on how it was made."""
    notes = [
        f"{r.name} has no loss from failures: phones do not go by P arrivals."
        for r in designs
        if r.design.has_phones
    ]
    if not (designs := [r for r in designs if not r.design.has_phones]):
        return pd.DataFrame(), notes
    found = {run: failure_benefits(run.world) for run in dict.fromkeys(results.run for results in designs)}
    tables = {r.name: failure_losses(r.design, r.run.world, found[r.run][0]) for r in designs}
    table = pd.concat(tables, names=["network"]).reset_index(0).reset_index(drop=True)
    return table, [*dict.fromkeys(note for _, note in found.values()), *notes]


def failure_benefits(world: World) -> tuple[Benefits, str]:
    """Earthquakes enough to reach every station, and a note of where they come from."""
    goal, source = Goal("people", next(iter(world.users.values()))), ""
    quakes: Sequence[Earthquake] = ()
    with suppress(InputError):
        redrawing = Redrawing.of(world)
        if redrawing.groups and redrawing.files_unchanged:
            quakes, source = redrawing.draw("failures", EARTHQUAKES), "drawn from the scenario's sources"
    if not quakes:
        quakes, source = _own(world), "of the run, with no sources to draw more from"
    note = f"Failures are scored by P arrivals and typical delays, on {len(quakes):,} earthquakes {source}."
    return Benefits(world, quakes, goal), note


def failure_losses(design: Design, world: World, benefits: Benefits) -> pd.DataFrame:
    """A row for each station and hub, worst first: by people no longer warned in time, misses, then delay."""
    arrivals = Arrivals(design, world.signals, benefits.times)
    rule, weights = arrivals.rule, benefits.weights
    usable_s, which = arrivals.earliest(benefits.epicentres, benefits.depth_km, rule.depth + 1)
    table, shaken = benefits.table(Reach(design.delivery), rule.min_magnitude)
    meant, alert_s = benefits.meant(rule.min_magnitude), rule.alert_s(usable_s)
    alerted, timely = meant & np.isfinite(alert_s), benefits.at(table, alert_s)
    absolute = world.earthquakes.absolute_rates

    def losses(failed: Ints, later_s: Floats, count: int) -> dict[str, Floats]:
        """`failed` says which of `count` items fails in each earthquake (rows) to give `later_s`."""
        hit = alerted[:, None] & (failed >= 0) & (later_s > alert_s[:, None])
        quake, item = np.nonzero(hit)[0], failed[hit]
        delay_s, worst_s = later_s[hit] - alert_s[quake], np.zeros(count)
        lost = np.isinf(delay_s)
        np.maximum.at(worst_s, item[~lost], delay_s[~lost])
        fewer = np.column_stack([timely - benefits.at(table, column) for column in later_s.T])[hit]
        people, missed, seconds = (
            np.bincount(item, weights[quake] * values, count)
            for values in (fewer, lost, np.where(lost, 0, delay_s))
        )
        return {
            "timely_share_lost": people / (weights @ shaken or np.nan),
            "people_lost": people / (1.0 if absolute else weights.sum()) + (0.0 if shaken.any() else np.nan),
            "missed_share_added": missed / (weights @ meant or np.nan),
            "mean_delay_ms": 1000 * seconds / (weights @ alerted or np.nan),
            "worst_delay_s": worst_s,
            "earthquakes_affected": np.bincount(item, minlength=count),
        }

    without_s = np.column_stack([rule.alert_s(np.delete(usable_s, rank, 1)) for rank in range(rule.depth)])
    places = [
        {"kind": "station", "name": s.code, "lat": s.lat, "lon": s.lon, "stations": 1}
        for s in design.stations
    ]
    parts = [pd.DataFrame(places).assign(**losses(which[:, :-1], without_s, len(places)))]
    for place, members in _hubs(design):
        rows, later_s = np.flatnonzero(np.isin(which, members).any(axis=1)), alert_s.copy()
        left_s, _ = arrivals.earliest(benefits.epicentres[rows], benefits.depth_km[rows], rule.depth, members)
        later_s[rows] = rule.alert_s(left_s)
        parts.append(
            pd.DataFrame([place]).assign(**losses(np.zeros((len(weights), 1), int), later_s[:, None], 1))
        )
    order = ["timely_share_lost", "missed_share_added", "mean_delay_ms"]
    ranked = pd.concat(parts).sort_values(order, ascending=False, kind="stable", ignore_index=True)
    ranked.insert(0, "rank", ranked.index + 1)
    return ranked.assign(unit="people per year" if absolute else "people per earthquake")


def _hubs(design: Design) -> Iterator[tuple[dict[str, Any], list[int]]]:
    for name, hub in design.hubs.items():
        members = [index for index, station in enumerate(design.stations) if station.hub == name]
        lat, lon = centre_of(
            *zip(*((design.stations[i].lat, design.stations[i].lon) for i in members), strict=True)
        )
        if hub.lat is not None and hub.lon is not None:
            lat, lon = hub.lat, hub.lon
        yield {"kind": "hub", "name": name, "lat": lat, "lon": lon, "stations": len(members)}, members


def _own(world: World) -> Sequence[Earthquake]:
    which, factors = pick(np.ones(len(world.earthquakes)), EARTHQUAKES, world.seed, "failures")
    quakes = [world.earthquakes[index] for index in which.tolist()]
    weighted = any(quake.annual_rate for quake in quakes)
    return [
        replace(q, annual_rate=q.annual_rate * f if weighted else f)
        for q, f in zip(quakes, factors, strict=True)
    ]
