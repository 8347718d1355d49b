"""The region: at each place, the warning from the earthquakes that shake it strongly, weighted by their rates."""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.ndimage import gaussian_filter

from eewsim.analysis.layers.earthquake import SIGNALS
from eewsim.analysis.layers.grid import Grid
from eewsim.analysis.layers.layer import Gap, Layer, Veil, gaps
from eewsim.analysis.layers.mapped_run import MappedRun
from eewsim.arrays import Bools, Floats
from eewsim.scoring.alert_area import scale_and_level
from eewsim.scoring.intervals import in_proportion

CELLS, MOST_CELLS = 8_000, 100_000
FEWEST, FEWEST_FOR_TENTH, FEWEST_EFFECTIVE = 5, 10, 2.0
"""Earthquakes that must shake a place, and what their unequal weights must be worth in equal ones (Kish)."""
STEADY = 10.0
"""A warning that rests on fewer effective earthquakes than this is marked as uncertain."""
REPEATS_WITHIN = 0.1
"""So is a chance, unless another seed would give it to within this, nine times in ten."""
GROUPS = 20
"""The earthquakes are dealt into this many groups, whose scatter gives the error of a chance."""
MOST_EARTHQUAKES = 2_000
POOL_KM = 6.0
"""The scatter of shaking is one random draw in each earthquake; pooling neighbours averages over several."""
EDGES_S = np.r_[-300:-30:30, -30:-5:1, -5:20:0.25, 20:60:1, 60:120:2, 120:601:20]
"""Warnings are summed in these classes, so that memory does not grow with the number of earthquakes."""


class Outlook(NamedTuple):
    """Each array has the grid's shape. A warning of minus infinity is no alert; NaN is no earthquake."""

    median_s: Floats
    worst_tenth_s: Floats
    timely_share: Floats
    earthquakes: Floats
    effective_earthquakes: Floats
    timely_error: Floats
    """The standard error of the timely share."""


def region_layers(mapped_run: MappedRun, networks: Sequence[str]) -> dict[str, list[Layer]]:
    """For each network: the median warning, the worst tenth, and the chance of a timely alert.

    A layer is left out if no place has earthquakes enough.
    """
    events, left_out = _counted(mapped_run)
    if len(mapped_run.first_draws(events)) < FEWEST:
        return {network: [] for network in networks}
    rates, frame = sampled_rates(events), mapped_run.frame
    grid = mapped_run.grid(frame.cell_for(CELLS))
    if grid.cell_km < frame.cell_for(MOST_CELLS):
        grid = Grid(frame, frame.cell_for(MOST_CELLS))
    pool_km = max(min(POOL_KM, frame.width_km / 50), grid.cell_km) * mapped_run.world.scenario.site_scatter
    sampled, whole = (
        len(set(mapped_run.world.named.clusters(ids))) for ids in (rates.index, events["event_id"])
    )
    count = f"{whole:,}" if sampled == whole else f"a sample of {sampled:,} of {whole:,}"
    basis = (
        f"Computed from {count} earthquakes{left_out}, weighted by their rates, with alerts "
        f"{SIGNALS[mapped_run.world.signals]} and shaking on {mapped_run.ground}. A place counts each one that passes "
        f"{mapped_run.threshold} there, alerted or not{f', pooled over about {pool_km:.2g} km' if pool_km else ''}."
    )
    found = outlooks(mapped_run, networks, rates, grid, pool_km)
    return {network: _layers(mapped_run, network, grid, found[network], basis) for network in networks}


def sampled_rates(events: pd.DataFrame, most: int = MOST_EARTHQUAKES) -> "pd.Series[float]":
    """Rates by event id. Of too many earthquakes, a systematic sample whose rates stand for them all."""
    rates = events.set_index("event_id")["annual_rate"]
    if len(rates) <= most:
        return rates
    # Larger earthquakes shake more places, so they are likelier to be kept, and then weigh less.
    size = rates.to_numpy() * 10 ** (0.5 * events["magnitude"].to_numpy())
    kept, chances = in_proportion(size, most, 0.5)
    return rates.iloc[kept] / chances


def outlooks(
    mapped_run: MappedRun, networks: Sequence[str], rates: "pd.Series[float]", grid: Grid, pool_km: float
) -> dict[str, Outlook]:
    """`pool_km` is the standard deviation of the Gaussian over which neighbouring cells are pooled."""
    run, places = mapped_run.run, mapped_run.places(grid)
    scale, level = scale_and_level(mapped_run.world.users[mapped_run.user].threshold)
    powers = np.zeros((len(places), 3))  # sums of the rate to the powers 0, 1 and 2
    by_group = np.zeros((len(places), GROUPS, 1 + len(networks)), np.float32)  # shaken, and timely in each
    by_class = np.zeros((len(networks), len(places), EDGES_S.size), np.float32)  # the first is "no alert"
    named, draws = mapped_run.world.named, mapped_run.world.named.clusters(rates.index)
    draws_of = np.bincount(draws)[draws]
    of_named: dict[str, Floats] = {}  # the rate at which each event with several draws shakes each place
    events = mapped_run.events(networks[0]).set_index("event_id").reindex(rates.index)
    batches = events["batch"].to_numpy(float) if "batch" in events else np.full(draws.size, np.nan)
    groups = np.where(np.isnan(batches), draws, batches).astype(int) % GROUPS
    for event_id, rate, count, group in zip(rates.index, rates / rates.max(), draws_of, groups, strict=True):
        shaken = np.flatnonzero(getattr(run.shaking(event_id, places), scale) >= level)
        if not shaken.size:
            continue
        powers[shaken] += 1 / count, rate, rate**2 * (count == 1)
        if count > 1:
            of_named.setdefault(named.name_of[event_id], np.zeros(len(places)))[shaken] += rate
        by_group[shaken, group, 0] += rate
        there = places[shaken]
        shaking = run.shaking(event_id, there)
        for index, network in enumerate(networks):
            scored = run.assess(network, event_id, there, mapped_run.user, shaking)
            classes = np.searchsorted(EDGES_S, scored.threshold_warning_s, "right").clip(1, EDGES_S.size - 1)
            by_class[index, shaken, np.where(np.isnan(scored.threshold_warning_s), 0, classes)] += rate
            by_group[shaken, group, 1 + index] += rate * scored.timely_share
    powers[:, 2] += sum(rate**2 for rate in of_named.values())

    def pooled(sums: Floats) -> Floats:
        cells = pool_km / grid.cell_km
        return gaussian_filter(sums.reshape(*grid.shape, -1), (cells, cells, 0), truncate=2.5)

    count, total, squares = np.moveaxis(pooled(powers), -1, 0)
    total, shaken_by_group = np.where(total > 0, total, np.nan), pooled(by_group[..., 0])
    result = {}
    for index, network in enumerate(networks):
        below = np.cumsum(pooled(by_class[index]), axis=-1)
        quantiles = _quantile_s(below, 0.5), _quantile_s(below, 0.1)
        effective = total**2 / squares
        share, error = _share_with_error(pooled(by_group[..., 1 + index]), shaken_by_group, effective)
        result[network] = Outlook(*quantiles, share, count, effective, error)
    return result


def _share_with_error(timely: Floats, shaken: Floats, effective: Floats) -> tuple[Floats, Floats]:
    """The ratio of the sums over the groups, which are the last axis, and its standard error.

    Groups that all agree prove little if earthquakes are few, so the error includes what one more could change.
    """
    total = np.where(shaken.any(axis=-1), shaken.sum(axis=-1, dtype=float), np.nan)
    share = np.minimum(timely.sum(axis=-1, dtype=float) / total, 1.0)
    scatter = np.linalg.norm(timely - share[..., None] * shaken, axis=-1) / total
    return share, np.hypot(scatter * np.sqrt(GROUPS / (GROUPS - 1)), 0.5 / effective)


def _quantile_s(below: Floats, share: float) -> Floats:
    """The middle of the first class in which the running sum of weights reaches a share of the whole."""
    middles_s = np.append(-np.inf, (EDGES_S[:-1] + EDGES_S[1:]) / 2)
    found = middles_s[np.argmax(below >= share * (1 - 1e-5) * below[..., -1:], axis=-1)]
    return np.where(below[..., -1] > 0, found, np.nan)


def _counted(mapped_run: MappedRun) -> tuple[pd.DataFrame, str]:
    """The earthquakes that have a rate. With relative weights, a named one would weigh as much as a whole group."""
    events = mapped_run.events(mapped_run.run.networks[0])
    named = events["event_id"].isin(mapped_run.world.named.name_of)
    rated = events["annual_rate"] > 0
    if not mapped_run.world.earthquakes.absolute_rates and (rated & ~named).sum() >= FEWEST:
        rated &= ~named
    return events[rated], " (not the named ones)" * bool((named & ~rated).any())


def _caveat(fewest: int, effective: Floats) -> str:
    rule = f"It needs {fewest} of them, worth at least {FEWEST_EFFECTIVE:g} equally weighted ones."
    if not effective.size or np.median(effective) >= STEADY:
        return rule
    return (
        f"{rule} Most places have the worth of only about {np.median(effective):.0f}, "
        "so single earthquakes show as patches. "
        "A finer precision in the scenario gives a steadier map."
    )


def _layers(mapped_run: MappedRun, network: str, grid: Grid, outlook: Outlook, basis: str) -> list[Layer]:
    threshold = mapped_run.threshold
    needs_s = mapped_run.world.users[mapped_run.user].needs_s

    ahead = f"{needs_s:g} s or more " if needs_s else ""

    def layer(
        name: str, values: Floats, fewest: int, sure: Bools, unalerted: str = "", **words: str
    ) -> Layer:
        known = (outlook.earthquakes >= fewest - 0.5) & (outlook.effective_earthquakes >= FEWEST_EFFECTIVE)
        doubt = Veil("uncertain", words["doubt"], grid, known & ~sure)
        return Layer(
            name=mapped_run.name(name, network, *mapped_run.user_parts),
            kind="region",
            title=words["title"],
            subtitle=mapped_run.caption(network, True),
            quantity=words["quantity"],
            label=words["label"],
            basis=f"{basis} {_caveat(fewest, outlook.effective_earthquakes[known])}",
            grid=grid,
            values=np.where(known & np.isfinite(values), values, np.nan),
            network=network,
            gaps=gaps(
                Gap("no_alert", unalerted, known & np.isinf(values)),
                Gap("no_data", "Too few earthquakes", ~known),
            ),
            veils=(doubt,) if doubt.cells.any() else (),
        )

    steady = outlook.effective_earthquakes >= STEADY
    warning = partial(
        layer, sure=steady, quantity="warning_s", doubt=f"Uncertain: under {STEADY:g} earthquakes"
    )
    layers = [
        warning(
            "median-warning",
            outlook.median_s,
            FEWEST,
            unalerted="Place not alerted in half or more",
            title="Median warning before strong shaking",
            label=f"Warning before {threshold}, reached in half of the earthquakes (s)",
        ),
        warning(
            "worst-tenth-warning",
            outlook.worst_tenth_s,
            FEWEST_FOR_TENTH,
            unalerted="Place not alerted in a tenth or more",
            title="Warning before strong shaking in the worst tenth of earthquakes",
            label=f"Warning before {threshold}, reached in nine of ten earthquakes (s)",
        ),
        layer(
            "timely-chance",
            100 * outlook.timely_share,
            FEWEST,
            1.645 * np.sqrt(2) * outlook.timely_error <= REPEATS_WITHIN,
            doubt=f"Uncertain by over {100 * REPEATS_WITHIN:g} points",
            title="Chance of a timely alert",
            quantity="timely_percent",
            label=f"Chance of an alert {ahead}before shaking passes {threshold} (%)",
        ),
    ]
    return [one for one in layers if not any(gap.status == "no_data" and gap.cells.all() for gap in one.gaps)]
