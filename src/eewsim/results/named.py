"""The tables that sum up each named event over its draws: `named_events.csv` and `named_sites.csv`."""

import math
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from eewsim.results.large_table import LargeTable
from eewsim.scenario.named import NamedEvents
from eewsim.scoring.assessment import ALERTED, SHAKEN
from eewsim.scoring.draws import chance_interval, spread
from eewsim.simulation.tables import read_table, write_table

Draws = Mapping[str, Sequence[str]]
"""The ids of each named event's draws."""


def write_named(folder: Path, named: NamedEvents) -> None:
    """Write the two tables from `events.csv` and `warnings.csv`, if they have rows."""
    if not named.draws:
        return
    events = read_table(folder / "events.csv")
    if draws := named.among(events["event_id"]):
        write_table(folder / "named_events.csv", event_rows(events, draws))
        warnings = LargeTable(folder / "warnings.csv").where(event_id=named.name_of.keys())
        if rows := site_rows(warnings, draws):
            write_table(folder / "named_sites.csv", rows)


def event_rows(events: pd.DataFrame, draws: Draws) -> list[dict[str, Any]]:
    """A row for each named event and network. A draw with no alert has an infinite time and blind zone."""
    rows = []
    for (name, network), own in _by_name(events, draws).groupby(["name", "network"], sort=False):
        standing = own["alerted"] & own["cancelled_s"].isna()
        shaken = own["people_shaken"].astype(float)
        # Runs of earlier releases have no deaths.
        lives = own.reindex(columns=["deaths", "deaths_warned", "deaths_avoided"])
        rows.append(
            {
                "network": network,
                "event_id": name,
                "magnitude": float(own["magnitude"].iloc[0]),
                "draws": len(own),
                "draws_alerted": int(standing.sum()),
                "draws_public": int((standing & own["public_alert_s"].notna()).sum()),
                **_spread("alert_s", own["alert_s"].where(standing), math.inf),
                **_spread("blind_zone_km", own["blind_zone_km"].where(standing), math.inf),
                **_spread("final_magnitude", own["final_magnitude"].where(standing)),
                **_spread("people_shaken", shaken),
                **_spread("timely_share", own["people_timely"] / shaken.where(shaken > 0)),
                **_spread("deaths", lives["deaths"]),
                **_spread("deaths_warned_share", lives["deaths_warned"] / lives["deaths"]),
                **_spread("deaths_avoided", lives["deaths_avoided"]),
            }
        )
    return rows


def site_rows(warnings: pd.DataFrame, draws: Draws) -> list[dict[str, Any]]:
    """A row for each named event, network and site. A draw that never alerts the site warns by minus infinity."""
    rows = []
    for (name, network, site), own in _by_name(warnings, draws).groupby(
        ["name", "network", "site"], sort=False
    ):
        shaken = own[own["outcome"].isin(SHAKEN)]
        chance = float(shaken["timely_share"].astype(float).mean())
        low, high = chance_interval(chance, len(shaken))
        rows.append(
            {
                "network": network,
                "event_id": name,
                "site": site,
                "draws": len(own),
                "draws_shaken": len(shaken),
                "draws_alerted": int(own["outcome"].isin(ALERTED).sum()),
                "timely_chance": chance,
                "timely_chance_low": low,
                "timely_chance_high": high,
                **_spread("threshold_warning_s", shaken["threshold_warning_s"], -math.inf),
                **_spread("own_warning_s", own["own_warning_s"], -math.inf),
                **_spread("mmi", own["mmi"]),
                **_spread("pga_g", own["pga_g"]),
                **_spread("pgv_cm_s", own["pgv_cm_s"]),
            }
        )
    return rows


def _by_name(table: pd.DataFrame, draws: Draws) -> pd.DataFrame:
    names = {event_id: name for name, ids in draws.items() for event_id in ids}
    rows = table[table["event_id"].isin(names)]
    return rows.assign(name=rows["event_id"].map(names))


def _spread(column: str, values: pd.Series, missing: float = math.nan) -> dict[str, float]:
    """The median under the column's own name, and the ends of the range. NaN is left out, or ranked as `missing`."""
    found = spread(np.append(values.astype(float).fillna(missing).to_numpy(), math.nan))
    return {column: float(found.median), f"p10_{column}": float(found.p10), f"p90_{column}": float(found.p90)}
