"""How each site fares over all of a run's earthquakes."""

import math
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import NamedTuple

import numpy as np
import pandas as pd

from eewsim.arrays import Floats
from eewsim.results.stored import Run
from eewsim.scoring.assessment import ALERTED, SHAKEN
from eewsim.scoring.intervals import weighted_quantile
from eewsim.simulation.tables import read_table


class SiteFigures(NamedTuple):
    """Weighted by rate. A median is minus infinity where the site is more often not alerted."""

    network: str
    site: str
    shaken: int
    """Earthquakes that pass the first user's threshold there."""
    timely_share: float
    warning_s: float
    """Median, before those earthquakes pass the threshold."""
    before_s: float
    """Median before the S wave, over the earthquakes whose alerts include the site."""


def site_warnings(run: Run, event_ids: Sequence[str]) -> pd.DataFrame:
    """Some earthquakes' rows of `warnings.csv`, with `own_warning_s` worked out where a stored run lacks it."""
    table = run.large("warnings").of(event_ids)
    if "own_warning_s" in table:
        return table
    own_s = np.full(len(table), np.nan)
    for (network, event_id), rows in table.groupby(["network", "event_id"]).indices.items():
        own_s[rows] = run.assess(str(network), str(event_id), run.world.sites).own_warning_s
    return table.assign(own_warning_s=own_s)


def site_figures(run: Run, most: int) -> Iterator[SiteFigures]:
    """The first few, by network and then by site. Earthquakes that weigh nothing are left out, unless all do."""
    columns = ("network", "event_id", "site", "own_warning_s", "threshold_warning_s", "outcome")
    rates = read_table(run.path / "events.csv", ("network", "event_id", "annual_rate"))
    if rates["annual_rate"].any():
        rates = rates[rates["annual_rate"] > 0]
    sites = (run.world.sites.names or ())[:most]
    networks = run.networks[: math.ceil(most / max(len(sites), 1))]
    warnings = run.large("warnings").where(columns, network=networks, site=sites)
    groups = warnings.merge(rates, on=["network", "event_id"]).groupby(["network", "site"], sort=False)
    for (network, site), own in islice(groups, most):
        shaken, alerted = own[own["outcome"].isin(SHAKEN)], own[own["outcome"].isin(ALERTED)]
        share = (
            np.average(shaken["outcome"] == "timely", weights=_weights(shaken)) if len(shaken) else math.nan
        )
        before_s = _median_s(alerted, "own_warning_s") if len(alerted) else -math.inf
        count = len(set(run.world.named.clusters(shaken["event_id"]).tolist()))
        yield SiteFigures(
            str(network), str(site), count, float(share), _median_s(shaken, "threshold_warning_s"), before_s
        )


def _weights(rows: pd.DataFrame) -> Floats:
    """Equal where none of the earthquakes has a rate."""
    rates = rows["annual_rate"].to_numpy(float)
    return rates if rates.any() else np.ones(len(rows))


def _median_s(rows: pd.DataFrame, column: str) -> float:
    return weighted_quantile(rows[column].fillna(-math.inf).to_numpy(float), _weights(rows), 0.5)
