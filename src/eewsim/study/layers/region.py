"""The region: at each place, the warning from the earthquakes that shake it strongly, weighted by their rates."""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from eewsim.arrays import Floats, Ints
from eewsim.earth.places import Places
from eewsim.scoring.assessment import scale_and_level
from eewsim.study.layers.earthquake import SIGNALS
from eewsim.study.layers.layer import Gap, Layer, gaps
from eewsim.study.layers.survey import Survey

CELLS = 8_000
FEWEST, FEWEST_FOR_TENTH, FEWEST_EFFECTIVE = 5, 10, 2.0
"""Earthquakes that must shake a place, and what their unequal weights must be worth in equal ones (Kish)."""
MOST_EARTHQUAKES = 2_000
_PAIRS_AT_ONCE = 20_000_000


class Outlook(NamedTuple):
    """Each array has a value for every place. A warning of minus infinity is no alert; NaN is no earthquake."""

    median_s: Floats
    worst_tenth_s: Floats
    timely_share: Floats
    earthquakes: Floats
    effective_earthquakes: Floats


def region_layers(survey: Survey, networks: Sequence[str]) -> dict[str, list[Layer]]:
    """For each network: the median warning, the worst tenth, and the chance of a timely alert.

    A layer is left out if no place has earthquakes enough.
    """
    events, left_out = _counted(survey)
    if len(events) < FEWEST:
        return {network: [] for network in networks}
    rates = sampled_rates(events)
    grid = survey.grid(survey.frame.cell_for(CELLS))
    places, step = survey.places(grid), _PAIRS_AT_ONCE // len(rates)
    blocks = [outlooks(survey, networks, rates, places[at : at + step]) for at in range(0, len(places), step)]
    count = (
        f"{len(events):,}" if len(rates) == len(events) else f"a sample of {len(rates):,} of {len(events):,}"
    )
    basis = (
        f"Computed from {count} earthquakes{left_out}, weighted by their rates; alerts {SIGNALS[survey.world.signals]}; "
        f"shaking on {survey.ground}. Each place counts those that pass {survey.threshold} there, alerted or not."
    )
    return {
        network: _layers(survey, network, Outlook(*np.hstack([block[network] for block in blocks])), basis)
        for network in networks
    }


def sampled_rates(events: pd.DataFrame, most: int = MOST_EARTHQUAKES) -> "pd.Series[float]":
    """Rates by event id. Of too many earthquakes, a systematic sample whose rates stand for them all."""
    rates = events.set_index("event_id")["annual_rate"]
    if len(rates) <= most:
        return rates
    # Larger earthquakes shake more places, so they are likelier to be kept, and then weigh less.
    size = rates.to_numpy() * 10 ** (0.5 * events["magnitude"].to_numpy())
    chance = np.minimum(most * size / size.sum(), 1.0)
    for _ in range(20):
        chance = np.minimum(chance * most / chance.sum(), 1.0)
    kept = np.diff(np.floor(np.cumsum(chance) + 0.5), prepend=0) > 0
    return rates[kept] / chance[kept]


def outlooks(
    survey: Survey, networks: Sequence[str], rates: "pd.Series[float]", places: Places
) -> dict[str, Outlook]:
    run = survey.run
    scale, level = scale_and_level(survey.world.users[survey.user].threshold)
    found: dict[str, list[Floats]] = {network: [np.empty((4, 0))] for network in networks}
    for event_id, rate in rates.items():
        shaken = np.flatnonzero(getattr(run.shaking(event_id, places), scale) >= level)
        if not shaken.size:
            continue
        there = places[shaken]
        shaking = run.shaking(event_id, there)
        for network in networks:
            scored = run.assess(network, event_id, there, survey.user, shaking)
            warning_s = np.where(np.isnan(scored.threshold_warning_s), -np.inf, scored.threshold_warning_s)
            found[network].append(
                np.array([shaken, np.full(shaken.size, rate), warning_s, scored.timely_share])
            )
    return {network: _summed(len(places), *np.hstack(parts)) for network, parts in found.items()}


def _summed(size: int, place: Floats, rate: Floats, warning_s: Floats, timely: Floats) -> Outlook:
    at = place.astype(np.int64)
    count, total, squares, in_time = (np.bincount(at, w, size) for w in (None, rate, rate**2, rate * timely))
    order = np.lexsort((warning_s, at))
    ranked = (at[order], (rate / total[at])[order], warning_s[order], size)
    some = np.where(count > 0, 1.0, np.nan)
    return Outlook(
        _quantile(0.5, *ranked),
        _quantile(0.1, *ranked),
        in_time / (total * some),
        count,
        total**2 / (squares * some),
    )


def _quantile(share: float, place: Ints, weight: Floats, values: Floats, size: int) -> Floats:
    """At each place, the least value at or below which a share of its weight lies. Each place's weights sum to 1."""
    result, present = np.full(size, np.nan), np.unique(place)
    result[present] = values[np.searchsorted(np.cumsum(weight), np.arange(present.size) + share - 1e-7)]
    return result


def _counted(survey: Survey) -> tuple[pd.DataFrame, str]:
    """The earthquakes that have a rate. With relative weights, a named one would weigh as much as a whole group."""
    events = survey.events(survey.run.networks[0])
    named = events["event_id"].isin(survey.named_events)
    rated = events["annual_rate"] > 0
    if not survey.world.earthquakes.absolute_rates and (rated & ~named).sum() >= FEWEST:
        rated &= ~named
    return events[rated], "" if rated.all() else " (named ones without a rate are left out)"


def _layers(survey: Survey, network: str, outlook: Outlook, basis: str) -> list[Layer]:
    grid, threshold = survey.grid(survey.frame.cell_for(CELLS)), survey.threshold
    needs_s = survey.world.users[survey.user].needs_s

    def layer(name: str, values: Floats, fewest: int, unalerted: str = "", **words: str) -> Layer:
        known = (outlook.earthquakes >= fewest) & (outlook.effective_earthquakes >= FEWEST_EFFECTIVE)
        known, values = known.reshape(grid.shape), values.reshape(grid.shape)
        return Layer(
            name=survey.name(name, network, *survey.user_parts),
            kind="region",
            title=words["title"],
            subtitle=survey.caption(network, True),
            quantity=words["quantity"],
            label=words["label"],
            basis=f"{basis} It needs {fewest} of them, whose weights are worth {FEWEST_EFFECTIVE:g} equal ones.",
            grid=grid,
            values=np.where(known & np.isfinite(values), values, np.nan),
            network=network,
            gaps=gaps(
                Gap("no_alert", unalerted, known & np.isinf(values)),
                Gap("no_data", "Too few earthquakes", ~known),
            ),
        )

    warning = partial(layer, quantity="warning_s")
    layers = [
        warning(
            "median-warning",
            outlook.median_s,
            FEWEST,
            "Half or more bring no alert",
            title="Median warning before strong shaking",
            label=f"Warning before {threshold}, reached in half of the earthquakes (s)",
        ),
        warning(
            "worst-tenth-warning",
            outlook.worst_tenth_s,
            FEWEST_FOR_TENTH,
            "A tenth or more bring no alert",
            title="Warning before strong shaking in the worst tenth of earthquakes",
            label=f"Warning before {threshold}, reached in nine of ten earthquakes (s)",
        ),
        layer(
            "timely-chance",
            100 * outlook.timely_share,
            FEWEST,
            title="Chance of a timely alert",
            quantity="timely_percent",
            label=f"Chance of an alert {f'{needs_s:g} s or more ' if needs_s else ''}before shaking passes {threshold} (%)",
        ),
    ]
    return [one for one in layers if not any(gap.status == "no_data" and gap.cells.all() for gap in one.gaps)]
