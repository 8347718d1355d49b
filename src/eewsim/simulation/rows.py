"""One episode as rows of the result tables."""

import json
import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from operator import attrgetter
from typing import Any

import numpy as np

from eewsim.algorithms.arrivals_only import GivenMagnitude
from eewsim.algorithms.system import System
from eewsim.arrays import Floats
from eewsim.earth.geography.geodesy import distance_km
from eewsim.earth.shaking.sites import Shaking
from eewsim.earth.sources.earthquake import Earthquake
from eewsim.earth.traveltimes.tables import TravelTimes
from eewsim.network.operation import Delivered, Log, Network
from eewsim.processing.standard import STANDARD_MEASURES
from eewsim.scenario.schema.audience import User
from eewsim.scoring.alert_area import AlertArea, Notice, trial_levels
from eewsim.scoring.assessment import OUTCOMES, Assessment
from eewsim.scoring.lives import Toll, lives, toll_of, warning_steps_s
from eewsim.scoring.measurements import NEAREST_COUNTS
from eewsim.scoring.people import tally, warned_by_intensity
from eewsim.simulation.tables import Row
from eewsim.world.world import World

ALARM_WINDOWS = 4
"""The "alarm time" of Tsang et al. (2007) is when this many stations have their whole P window."""
TIME_SPLIT = ("travel_s", "window_s", "packet_s", "link_s", "processing_s", "delivery_s")
FROM_NEAREST = tuple(f"from_{count}" for count in NEAREST_COUNTS)
DEATHS = ("deaths", "deaths_factor", "deaths_warned", "deaths_avoided")

_SOURCE = ("lat", "lon", "depth_km", "magnitude")
_ALERT_FIELDS = (
    *("stations", *_SOURCE, "system", "status", "level", "audience"),
    *("origin_s", "magnitude_low", "magnitude_high", "full_windows", "at_ceiling"),
)
_alert_fields = attrgetter(*_ALERT_FIELDS)
_WARNING = (
    *("s_arrival_s", "warning_s", "mmi", "predicted_mmi", "exceedance_s", "threshold_warning_s", "outcome"),
    *("timely_share", "epicentral_km", "rupture_km", "pga_g", "pgv_cm_s", "own_warning_s"),
)
COLUMNS = {
    "events": (
        *(
            "network",
            "event_id",
            *_SOURCE,
            "annual_rate",
            "alerted",
            "alert_s",
            "first_magnitude",
            "final_magnitude",
        ),
        *(
            "location_error_km",
            "blind_zone_km",
            "first_location_error_km",
            "delivered_s",
            "public_alert_s",
            "alarm_s",
            "cancelled_s",
        ),
        *(
            "separate_alerts",
            "system",
            "deciding_station",
            *TIME_SPLIT,
            "people_shaken",
            "people_timely",
            "tectonic",
            "no_alert_reason",
            "batch",
            "at_ceiling",
        ),
        *DEATHS,
    ),
    "alerts": (
        *(
            "network",
            "event_id",
            "alert_s",
            "stations",
            *_SOURCE,
            "system",
            "alert_id",
            "status",
            "level",
            "audience",
        ),
        *("origin_s", "magnitude_low", "magnitude_high", "full_windows", "delivered_s", "forecast"),
        "at_ceiling",
    ),
    "warnings": ("network", "event_id", "site", *_WARNING),
    "user_warnings": ("network", "event_id", "site", "user", *_WARNING),
    "measurements": (
        *("network", "event_id", "station", "epicentral_km", "pick_s", *STANDARD_MEASURES, "hypocentral_km"),
        *(
            "p_arrival_s",
            "s_arrival_s",
            "phase",
            "clipped",
            "sent_s",
            "received_s",
            "used",
            "station_magnitude",
        ),
    ),
    "magnitudes": ("network", "event_id", "magnitude", *FROM_NEAREST),
    "outcomes": ("network", "event_id", "user", "people", *OUTCOMES, *DEATHS),
}


Areas = dict[str, tuple[AlertArea, AlertArea]]
"""For each user, the alerts' area among the sites and among the population."""


@dataclass
class Scores:
    """Rows by table, and rate-weighted sums over earthquakes by a name such as `thresholds/today/public`."""

    rows: dict[str, list[Row]] = field(default_factory=lambda: defaultdict(list))
    sums: dict[str, Floats] = field(default_factory=dict)

    def add(self, name: str, values: Floats) -> None:
        self.sums[name] = self.sums.get(name, 0.0) + values

    def add_rows(self, network: Network, tables: Mapping[str, Sequence[Row]]) -> None:
        """Add rows that lack only the network's name."""
        for table, rows in tables.items():
            self.rows[table] += [{**row, "network": network.design.name} for row in rows]


def sum_name(*parts: str) -> str:
    return json.dumps(parts)


def columns_for(networks: Iterable[Network]) -> dict[str, tuple[str, ...]]:
    """The columns of each table, with one in `measurements` for each measure that any network's method takes."""
    own = dict.fromkeys(f"used_{name}" for network in networks for name in main_system(network).measures)
    return COLUMNS | {"measurements": (*COLUMNS["measurements"], *own)}


def main_system(network: Network) -> System:
    """The method whose picks and measures are tabulated: the first that estimates a magnitude."""
    return next((system for system in network.systems if system.magnitude), network.systems[0])


def score_alerts(
    scores: Scores,
    world: World,
    times: TravelTimes,
    quake: Earthquake,
    network: Network,
    alerts: Sequence[Delivered],
    at_sites: Shaking,
    at_people: Shaking,
    log: Log | None = None,
    areas: Areas | None = None,
) -> Areas:
    """Everything that follows from the alerts that an earthquake raised in one network.

    Returns the alerts' areas, which a network that differs only in delivery may be given.
    """
    head = {"network": network.design.name, "event_id": quake.event_id}
    scores.rows["alerts"] += alert_rows(head, alerts)
    event = head | _event_row(quake, network, alerts, times, next(iter(world.users.values())))
    if log and not alerts:
        event["no_alert_reason"] = no_alert_reason(quake, network, log)
    if areas is None:
        notices = notices_of(alerts)
        areas = {
            name: (
                AlertArea(at_sites, world.sites, notices, user),
                AlertArea(at_people, world.population, notices, user),
            )
            for name, user in world.users.items()
        }
    toll = None
    for position, (name, user) in enumerate(world.users.items()):
        if len(world.sites):
            rows = _warning_rows(head, Assessment(areas[name][0], network.reach))
            if position == 0:
                scores.rows["warnings"] += rows
            if len(world.users) > 1:
                scores.rows["user_warnings"] += [{**row, "user": name} for row in rows]
        if len(world.population):
            assessment = Assessment(areas[name][1], network.reach)
            outcomes, included_s = tally(assessment)
            own = outcomes[trial_levels(user)[1]].round(3)
            people = round(float(world.population.people.sum()), 3)
            toll = toll or toll_of(world.population.people, at_people.mmi, world.fatality_curves)
            deaths, by_warning = _death_cells(toll, assessment, included_s)
            scores.rows["outcomes"].append(
                head
                | {"user": name, "people": people, **dict(zip(OUTCOMES, own.tolist(), strict=True)), **deaths}
            )
            scores.add(sum_name("deaths", head["network"], name), quake.annual_rate * by_warning)
            scores.add(sum_name("thresholds", head["network"], name), quake.annual_rate * outcomes)
            warned = warned_by_intensity(assessment, included_s)
            scores.add(sum_name("warning_times", head["network"], name), quake.annual_rate * warned)
            if position == 0:
                event |= {"people_shaken": round(float(own[:3].sum()), 3), "people_timely": float(own[0])}
                event |= deaths
    scores.rows["events"].append(event)
    return areas


def _death_cells(toll: Toll, assessment: Assessment, included_s: Floats) -> tuple[dict[str, float], Floats]:
    """The cells of `DEATHS`, and a row of all deaths followed by those with each step of warning."""
    deaths, (warned, avoided) = float(toll.deaths.sum()), lives(toll, assessment, included_s)
    cells = deaths, toll.factor, float(warned[warning_steps_s(assessment.user)[1]]), avoided
    return dict(zip(DEATHS, cells, strict=True)), np.append(deaths, warned)[None]


def no_alert_reason(quake: Earthquake, network: Network, log: Log) -> str:
    """Why the network's main method raised no alert for an earthquake."""
    position = network.position(system := main_system(network))
    is_given, least = isinstance(system.magnitude, GivenMagnitude), system.min_magnitude
    if is_given and least is not None and round(quake.magnitude, 6) < least:
        return "the estimate was below min_magnitude"
    heard = {station for station, _ in log.heard[position]}
    if is_given or len(heard) < system.min_stations:
        return "too few picks"
    tracker = log.centres[position].tracker
    return (
        "its alert was for something else"
        if any(e.alert for e in tracker.events)
        else tracker.no_alert_reason()
    )


def stations_used(log: Log) -> set[int]:
    return {station for delivered in log.alerts for station, _ in delivered.alert.picks}


def notices_of(alerts: Sequence[Delivered]) -> list[Notice]:
    cancelled = {_identity(d) for d in alerts if d.alert.status == "cancel"}
    return [
        Notice(round(d.alert_s, 3), d.alert.forecast, d.alert.audience, _identity(d) in cancelled)
        for d in alerts
        if d.alert.status != "cancel"
    ]


def alert_rows(head: Mapping[str, str], alerts: Iterable[Delivered]) -> list[Row]:
    return [
        {
            **head,
            **dict(zip(_ALERT_FIELDS, _alert_fields(d.alert), strict=True)),
            "alert_id": _identity(d),
            "alert_s": d.alert_s,
            "delivered_s": d.delivered_s,
            "forecast": d.alert.forecast.model_dump_json(exclude_unset=True),
        }
        for d in alerts
    ]


def _identity(delivered: Delivered) -> str:
    return f"{delivered.alert.system}-{delivered.alert.number}"


def _event_row(
    quake: Earthquake, network: Network, alerts: Sequence[Delivered], times: TravelTimes, user: User
) -> dict[str, Any]:
    row = {name: getattr(quake, name) for name in (*_SOURCE, "annual_rate", "tectonic")}
    row |= {"alerted": bool(alerts), "separate_alerts": len({_identity(d) for d in alerts})}
    if not alerts:
        return row
    first = alerts[0]
    latest = {_identity(d): d.alert for d in alerts}.values()
    # Of several alerts for one earthquake, people go by the largest that stands.
    final = max(
        latest, key=lambda a: (a.status != "cancel", -math.inf if math.isnan(a.magnitude) else a.magnitude)
    )
    errors_km = [distance_km(quake.lat, quake.lon, alert.lat, alert.lon) for alert in (first.alert, final)]
    row |= {
        "alert_s": first.alert_s,
        "first_magnitude": next(
            (d.alert.magnitude for d in alerts if not math.isnan(d.alert.magnitude)), None
        ),
        "final_magnitude": final.magnitude,
        "at_ceiling": final.at_ceiling,
        "first_location_error_km": float(errors_km[0]),
        "location_error_km": float(errors_km[1]),
        "public_alert_s": next((d.alert_s for d in alerts if d.alert.audience == "public"), None),
        "alarm_s": next((d.alert_s for d in alerts if d.alert.full_windows >= ALARM_WINDOWS), None),
        "cancelled_s": alerts[-1].alert_s if final.status == "cancel" else None,
        "system": first.alert.system,
    }
    if told := next(
        (d for d in alerts if user.audience == "government" or d.alert.audience == "public"), None
    ):
        row["delivered_s"] = told.delivered_s
        row["blind_zone_km"] = float(times.s_reach_km(quake.depth_km, told.delivered_s))
    if cause := first.cause:
        stamps_s = (
            0.0,
            cause.pick_s,
            cause.ready_s,
            cause.sent_s,
            cause.arrives_s,
            first.alert_s,
            first.delivered_s,
        )
        # Differences of rounded times, so that the parts add up exactly as printed.
        parts_s = [late - early for early, late in pairwise([round(stamp_s, 3) for stamp_s in stamps_s])]
        row |= dict(zip(TIME_SPLIT, parts_s, strict=True))
        row["deciding_station"] = network.design.stations[cause.reading.station].code
    return row


def _warning_rows(head: Mapping[str, str], assessment: Assessment) -> list[Row]:
    shaking = assessment.shaking
    columns = {
        "site": assessment.places.names,
        "s_arrival_s": shaking.s_arrival_s.tolist(),
        "warning_s": assessment.warning_s.tolist(),
        "mmi": shaking.mmi.tolist(),
        "predicted_mmi": assessment.predicted_mmi.tolist(),
        "exceedance_s": assessment.exceedance_s.tolist(),
        "threshold_warning_s": assessment.threshold_warning_s.tolist(),
        "outcome": assessment.outcome,
        "epicentral_km": shaking.epicentral_km.tolist(),
        "rupture_km": shaking.rrup_km.tolist(),
        "pga_g": shaking.pga_g.tolist(),
        "pgv_cm_s": shaking.pgv_cm_s.tolist(),
        "own_warning_s": assessment.own_warning_s.tolist(),
    }
    if any(assessment.shaken.tolist()):
        columns["timely_share"] = np.where(assessment.shaken, assessment.timely_share, np.nan).tolist()
    return [dict(zip(columns, values, strict=True), **head) for values in zip(*columns.values(), strict=True)]
