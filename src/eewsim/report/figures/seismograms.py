"""The figure of a replay: the records with their picks, and the estimate against time."""

import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from eewsim.earth.geography.geodesy import distance_km
from eewsim.processing.record import Record
from eewsim.report.style import DESIGN_COLOURS, INK, MUTED, new_figure, plain, save, styled
from eewsim.results.stored import Run

MOST_TRACES = 30
MOST_POINTS = 3000
BEFORE_S, AFTER_S = 15.0, 30.0
OWN, OTHER, ALERT = DESIGN_COLOURS[0], DESIGN_COLOURS[2], DESIGN_COLOURS[1]


def draw_replay(run: Run, records: Mapping[str, Record], folder: Path) -> list[Path]:
    """One figure for each network. `records` are by station, on the clock of the run's tables."""
    paths = []
    for network in run.networks:
        name = "replay" if len(run.networks) == 1 else f"replay-{run.file_name(network)}"
        paths += _draw(run, network, records, folder / name)
    return paths


@styled()
def _draw(run: Run, network: str, records: Mapping[str, Record], path: Path) -> list[Path]:
    events, alerts, picks, stations = (
        (table := run.table(name))[table["network"] == network]
        for name in ("events", "alerts", "picks", "stations")
    )
    quake = events.iloc[0] if len(events) else None
    # Without an origin, the largest alert takes its place in the middle of the picture.
    largest = alerts.sort_values("magnitude", na_position="first").iloc[-1] if len(alerts) else None
    centre = quake if quake is not None else largest
    event_id = None if centre is None else centre["event_id"]
    km = (
        np.nan
        if centre is None
        else distance_km(centre["lat"], centre["lon"], stations["lat"], stations["lon"])
    )
    shown = stations.assign(km=km).sort_values("km", kind="stable").head(MOST_TRACES)
    own_picks = picks[(picks["event_id"] == event_id) & picks["station"].isin(shown["station"])]
    span_s = min(r.start_s for r in records.values()), max(r.end_s for r in records.values())
    if len(own_picks):
        from_s = min(own_picks["pick_s"].min(), 0.0 if quake is not None else np.inf) - BEFORE_S
        span_s = max(span_s[0], from_s), min(span_s[1], own_picks["pick_s"].max() + AFTER_S)

    height_in = max(1.6, 0.2 * len(shown))
    heights = {"height_ratios": (height_in, 1.3, 1.0)}
    figure, (traces, size, place) = new_figure(
        7.0, height_in + 3.9, 3, 1, (1.5, 0.5, 0.25, 0.75), sharex=True, gridspec_kw=heights
    )
    figure.subplots_adjust(hspace=0.1)
    _traces(traces, shown, records, picks, event_id, span_s)
    _estimates(size, place, alerts, quake, event_id)
    for axes in (traces, size, place):
        for alert_s in alerts.loc[alerts["event_id"] == event_id, "alert_s"].head(1):
            axes.axvline(alert_s, color=ALERT, linewidth=0.9)
    place.set_xlim(span_s)
    place.set_xlabel(
        "Seconds after " + ("the origin" if quake is not None else run.summary["time_zero"][:19] + " UTC")
    )
    methods = ", ".join(run.summary["networks"][network]["algorithms"])
    title = f"{run.summary['name']} through {methods}" + (
        f", network {network}" if len(run.networks) > 1 else ""
    )
    top = 1 - 0.12 / figure.get_figheight()
    figure.text(0.02, top, plain(title, longest=75), fontsize=11, va="top")
    which = (
        f"The nearest {len(shown)} of {len(stations)} verticals"
        if len(shown) < len(stations)
        else "Verticals"
    )
    below = top - 0.21 / figure.get_figheight()
    figure.text(0.02, below, f"{which}, each scaled to its own peak", color=MUTED, va="top")
    return save(figure, path)


def _traces(
    axes: Axes,
    stations: pd.DataFrame,
    records: Mapping[str, Record],
    picks: pd.DataFrame,
    event_id: str | None,
    span_s: tuple[float, float],
) -> None:
    for row, code in enumerate(stations["station"]):
        time_s, motion = _thinned(records[code], span_s)
        axes.plot(time_s, row - 0.6 * motion, color=INK, linewidth=0.3)
        own = picks[picks["station"] == code]
        colours = [OWN if name == event_id else OTHER for name in own["event_id"]]
        axes.vlines(own["pick_s"], row - 0.42, row + 0.42, colors=colours, linewidth=1.3, zorder=3)
    labels = [
        plain(code, longest=16) + ("" if math.isnan(km) else f"  {km:.0f} km")
        for code, km in zip(stations["station"], stations["km"], strict=True)
    ]
    axes.set_yticks(range(len(labels)), labels, fontsize=7)
    axes.set_ylim(len(labels) - 0.3, -0.7)
    axes.tick_params(length=0)
    axes.spines[["left", "bottom"]].set_visible(False)
    keys = {"picks of the earthquake": OWN, "other picks": OTHER, "first alert": ALERT}
    handles = [
        Line2D([], [], color=c, marker="|", markersize=9, markeredgewidth=1.5, ls="") for c in keys.values()
    ]
    axes.legend(
        handles, keys, ncols=3, loc="lower right", bbox_to_anchor=(1, 1), borderpad=0, handletextpad=0
    )


def _thinned(record: Record, span_s: tuple[float, float]) -> tuple[np.ndarray, np.ndarray]:
    """The vertical within a span, from -1 to 1. A long one keeps the least and greatest of each stretch."""
    first, last = (max(0, round((time_s - record.start_s) * record.rate_hz)) for time_s in span_s)
    motion = record.samples[0, first:last].astype(float)
    if np.isnan(motion).all():
        return np.empty(0), np.empty(0)
    motion -= np.nanmedian(motion)
    motion /= np.nanmax(np.abs(motion)) or 1.0
    starts = np.arange(0, motion.size, -(-2 * motion.size // MOST_POINTS))
    bounds = np.column_stack((np.fmin.reduceat(motion, starts), np.fmax.reduceat(motion, starts)))
    return np.repeat(record.start_s + (first + starts) / record.rate_hz, 2), bounds.ravel()


def _estimates(
    size: Axes, place: Axes, alerts: pd.DataFrame, quake: "pd.Series | None", event_id: str | None
) -> None:
    for (name, _), own in alerts.groupby(["event_id", "alert_id"], sort=False):
        look: dict[str, Any] = {
            "color": OWN if name == event_id else OTHER,
            "where": "post",
            "marker": "o",
            "markersize": 2,
        }
        size.step(own["alert_s"], own["magnitude"], **look)
        if quake is None:
            place.step(own["alert_s"], own["stations"], **look)
        elif name == event_id:
            place.step(
                own["alert_s"], distance_km(quake["lat"], quake["lon"], own["lat"], own["lon"]), **look
            )
    if quake is not None and quake["magnitude"] == quake["magnitude"]:
        size.axhline(quake["magnitude"], color=MUTED, linewidth=0.8, linestyle="--")
        label = f"catalogue M{quake['magnitude']:.1f}"
        size.text(
            0.005, quake["magnitude"], label, transform=size.get_yaxis_transform(), va="bottom", color=MUTED
        )
    if alerts["magnitude"].isna().all():
        size.text(
            0.5, 0.2, "No magnitude" if len(alerts) else "No alert", transform=size.transAxes, ha="center"
        )
    low, high = size.get_ylim()
    size.set_ylim(low - 0.3, high + 0.3)
    size.set_ylabel("Magnitude")
    place.set_ylabel("Stations" if quake is None else "Epicentre\noff by (km)")
    place.set_ylim(0, max(1.15 * place.get_ylim()[1], 1.0))
    for axes in (size, place):
        axes.grid(axis="y")
