"""The figures of the three ElarmS papers, from synthetic data sets like their own.

Each function simulates `scale` times as many earthquakes as its paper had.
"""

import math
from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd

from eewsim.algorithms.magnitude.relations import Relations
from eewsim.algorithms.observations import Observations
from eewsim.algorithms.presets.building import build_systems
from eewsim.algorithms.system import System
from eewsim.calibration.regression import Fit
from eewsim.earth.geography.places import Places
from eewsim.earth.shaking.intensity import G_CM_S2
from eewsim.network.conditions import Conditions
from eewsim.network.operation import Delivered, Network, operate
from eewsim.processing.record import LEAD_S
from eewsim.scenario.design import Design
from eewsim.validation.datasets import Dataset, Recorded, table_of
from eewsim.validation.finding import Finding

ALLEN = Dataset("allen", ((3.0, 7.3, 1),), ((5, 15, 1),), 25, 100, "broadband", velocity="hadley-kanamori")
"""The paper lists neither magnitudes nor depths."""
JAPAN = Dataset(
    "japan",
    magnitudes=((3.8, 5.7, 51), (6.0, 6.8, 10), (6.8, 7.4, 1)),
    depths_km=((9, 11, 32), (20, 50, 15), (60, 100, 15)),
    spacing_km=120,
    max_km=150,
    sensor="broadband",
    profile="japan",
    vs30_m_s=760.0,
)
"""After its Table 2, which has five records an earthquake. The ground of F-net's vaults is assumed."""
TSANG = Dataset(
    "tsang",
    magnitudes=((3.0, 4.5, 2), (4.5, 6.5, 2), (6.5, 7.3, 1)),
    depths_km=((5, 15, 1),),
    spacing_km=45,
    max_km=100,
    sensor="broadband",
    strong_from=4.5,
    velocity="hadley-kanamori",
    whole_records=True,
)
"""About 15 records an earthquake. The largest are oversampled, for a steady figure."""


def mean(values: Iterable[float]) -> float:
    """NaN if there are none."""
    return float(pd.Series(list(values), dtype=float).mean())


def allen_2004(seed: int, scale: float) -> tuple[list[Finding], pd.DataFrame]:
    (system,) = build_systems({"preset": "elarms-2004", "min_stations": 1, "follow_s": 12})
    events, group = list(ALLEN.record(system, seed, round(53 * scale))), "Allen (2004)"
    findings, curve = _error_curve(group, _sized(events, system, 10), {1: 0.70, 5: 0.45, 10: 0.35})
    timed = [(event.quake, _alerts(event, system, ALLEN)) for event in events]
    for after_s, share, error in ((0, 0.43, 0.52), (2, 0.82, 0.41), (4, 0.96, 0.29)):
        errors = [
            abs(latest.alert.magnitude - quake.magnitude)
            for quake, alerts in timed
            if (latest := _standing(alerts, float(ALLEN.times.s_s(quake.depth_km, 0.0)) + after_s))
        ]
        when = f"{after_s} s after S at the epicentre"
        note = "two in five of ours are over M5.5, which 1 or 2 s of P cannot size; the paper does not list its 28"
        findings += [
            Finding(group, f"share with an estimate {when}", share, len(errors) / len(events)),
            Finding(group, f"error {when}", error, mean(errors), None, "M", note * (after_s == 0)),
        ]
    for distance_km, published_s in ((30, 10.0), (60, 20.0)):
        s_s = [float(ALLEN.times.s_s(quake.depth_km, distance_km)) for quake, _ in timed]
        ours_s = mean(s - alerts[0].alert_s for s, (_, alerts) in zip(s_s, timed, strict=True) if alerts)
        note = f"S itself takes only {mean(s_s):.1f} s, so the paper cannot be counting to S"
        findings.append(Finding(group, f"warning at {distance_km} km", published_s, ours_s, None, "s", note))
    return findings, curve


def lockman_allen_2007(seed: int, scale: float) -> tuple[list[Finding], pd.DataFrame]:
    (system,) = build_systems({"preset": "elarms-japan"})
    events, group = list(JAPAN.record(system, seed, round(62 * scale))), "Lockman & Allen (2007)"
    assert isinstance(system.magnitude, Relations)
    is_clear = system.magnitude.relations["low"].is_clear  # the paper kept only clear arrivals
    events = [e._replace(usable=[m for m in e.usable if is_clear(m.observation)]) for e in events]
    published = {1: 0.75, 2: 0.66, 3: 0.57, 4: 0.49}
    table = table_of(events, list(system.measures))
    fits = {
        "low": Fit(table[table["magnitude"] <= 5.0], ("tau_p_low_s",)),
        "high": Fit(table[table["magnitude"] > 5.0], ("tau_p_high_s",)),
    }
    low, high = (_left_out_magnitudes(fit, table) for fit in fits.values())
    table["error"] = low.where(low <= 5.0, high) - table["magnitude"]
    running = table.groupby("event")["error"].cumsum() / table["rank"]
    refitted = pd.DataFrame({"event": table["event"], "stations": table["rank"], "error": running})
    note = "relations refitted with each earthquake left out, as in the paper"
    findings, curve = _error_curve(group, refitted[refitted["stations"] <= 6], published, ", refitted", note)
    printed, second = _error_curve(group, _sized(events, system, 6), published, ", printed relations")
    wide = (
        refitted.pivot(index="event", columns="stations", values="error")
        .reindex(columns=[4, 6])
        .dropna()
        .abs()
    )
    gain = Finding(group, "gain from 4 to 6 stations", 0.0, mean(wide[4] - wide[6]), None, "M")
    findings += [*printed, gain]
    for (name, fit), of_events, of_stations in zip(fits.items(), (0.55, 0.36), (0.84, 0.73), strict=True):
        by_event, by_record = fit.errors("reverse")
        findings += [
            Finding(
                group, f"deviation of events, {name} relation", of_events, mean(by_event.abs()), None, "M"
            ),
            Finding(
                group,
                f"deviation of stations, {name} relation",
                of_stations,
                mean(by_record.abs()),
                None,
                "M",
            ),
        ]
    return findings, pd.concat([curve, second])


def tsang_2007(seed: int, scale: float) -> tuple[list[Finding], pd.DataFrame]:
    (system,) = build_systems({"preset": "elarms-2007", "min_stations": 1, "update_s": 0.2, "cancel": None})
    assert isinstance(system.magnitude, Relations)
    events, group = list(TSANG.record(system, seed, round(59 * scale))), "Tsang et al. (2007)"
    findings = []
    for name, published in (("tau_p", 1.1), ("pd", 0.4)):
        relation = system.magnitude.relations[name]
        misses = [
            magnitude - e.quake.magnitude
            for e in events
            if e.usable
            for magnitude in relation.magnitudes(Observations([m.observation for m in e.usable])).tolist()
        ]
        findings.append(
            Finding(group, f"error of one station, {name}", published, mean(map(abs, misses)), None, "M")
        )
    sizes = [(e.quake.magnitude, system.magnitude.size([m.observation for m in e.usable])) for e in events]
    table = pd.DataFrame(
        [(true, size.magnitude) for true, size in sizes if size], columns=["magnitude", "estimate"]
    )
    error = table["estimate"] - table["magnitude"]
    for least, most, published in ((3.0, 4.5, 0.2), (4.5, 6.5, 0.3), (6.5, 7.3, 0.5)):
        within = table["magnitude"].between(least, most, "right")
        band = f"M{least:g} to {most:g}"
        findings += [
            Finding(group, f"combined error, {band}", published, mean(error[within].abs()), 0.15, "M"),
            Finding(group, f"bias, {band}", 0.0, mean(error[within]), 0.25, "M"),
        ]

    first, at_alarm, alarms = [], [], []
    for event in events:
        alerts = _alerts(event, system, TSANG)
        first += _pga_errors(event, alerts[0]) if alerts else []
        if alarm := next((d for d in alerts if d.alert.full_windows >= 4), None):
            at_alarm += _pga_errors(event, alarm)
            alarms.append((event.quake, alarm.alert_s))
    for when, errors, bias, sigma in (("after 1 s", first, -0.5, 0.8), ("at alarm time", at_alarm, 0.0, 0.5)):
        findings += [
            Finding(group, f"PGA error {when}, mean", bias, mean(errors), None, "log10"),
            Finding(group, f"PGA error {when}, sigma", sigma, float(np.nanstd(errors)), None, "log10"),
        ]
    for km, published_s in ((75, 10.0), (104, 20.0), (190, 30.0)):
        ours_s = mean(float(TSANG.times.s_s(q.depth_km, km)) - s for q, s in alarms if q.magnitude > 6.5)
        note = "S needs about 20 s from 104 to 190 km, where the paper has 10" * (km == 190)
        findings.append(
            Finding(group, f"Hector Mine, warning at {km} km", published_s, ours_s, None, "s", note)
        )
    return findings, table


def _sized(events: Iterable[Recorded], system: System, most: int) -> pd.DataFrame:
    """Each earthquake's magnitude error from its nearest 1, 2, ... stations."""
    assert system.magnitude
    rows = [
        (count, size.magnitude - event.quake.magnitude)
        for event in events
        for count in range(1, min(most, len(event.usable)) + 1)
        if (size := system.magnitude.size([m.observation for m in event.usable[:count]]))
    ]
    return pd.DataFrame(rows, columns=["stations", "error"])


def _error_curve(
    group: str, errors: pd.DataFrame, published: dict[int, float], label: str = "", note: str = ""
) -> tuple[list[Finding], pd.DataFrame]:
    ours = errors["error"].abs().groupby(errors["stations"]).mean()
    findings = [
        Finding(
            group,
            f"error with {n} station{'s' * (n > 1)}{label}",
            value,
            ours.get(n, math.nan),
            0.12,
            "M",
            note * (n == 1),
        )
        for n, value in published.items()
    ]
    curve = (
        pd.DataFrame({"ours": ours, "published": pd.Series(published)}).rename_axis("stations").reset_index()
    )
    return findings, curve.assign(label=f"ours{label}")


def _left_out_magnitudes(fit: Fit, table: pd.DataFrame) -> pd.Series:
    """Each record's magnitude by a relation that never saw its earthquake."""
    relations = np.vstack([fit.left_out("reverse"), fit.relation("reverse")])
    intercept, slope, _ = relations[fit.events.index.get_indexer(table["event"])].T
    return intercept + slope * np.log10(table[fit.measures[0]])


def _alerts(event: Recorded, system: System, dataset: Dataset) -> list[Delivered]:
    """With no delay on any link, as the papers assumed."""
    network = Network(Design(dataset.name, tuple(event.stations)), [system], dataset.times)
    return operate(network, event.feeds, Conditions(event.quake.key, -LEAD_S - 1.0)).alerts


def _standing(alerts: Sequence[Delivered], time_s: float) -> Delivered | None:
    return next((d for d in reversed(alerts) if d.alert_s <= time_s), None)


def _pga_errors(event: Recorded, delivered: Delivered) -> list[float]:
    """log10 of predicted over recorded PGA, at every station."""
    places = Places.at([s.lat for s in event.stations], [s.lon for s in event.stations], TSANG.vs30_m_s)
    return list(np.log10(G_CM_S2 * delivered.alert.forecast.at(places, "pga_g") / event.pga_cm_s2()))
