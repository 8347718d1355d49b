"""Magnitude error against the number of stations, by size of earthquake, and against time."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.ticker import PercentFormatter

from eewsim.algorithms.magnitude.relations import Relations
from eewsim.algorithms.presets.building import build_systems
from eewsim.analysis.layers.mapped_run import MappedRun
from eewsim.analysis.magnitude_errors import ALL, BANDS, MagnitudeErrors
from eewsim.report.figures.layout import Plot, design_line, plot_page, side_legend
from eewsim.report.style import MUTED

PUBLISHED_ERRORS = {
    "Allen (2004), southern California": {1: 0.70, 5: 0.45, 10: 0.35},
    "Lockman & Allen (2007), Japan": {1: 0.75, 2: 0.66, 3: 0.57, 4: 0.49},
}
"""Mean absolute error by number of stations, from tau_p on real records of M 3 to 7.4."""
FEWEST = 3
"""Earthquakes that a band of magnitude, or a curve against time, needs."""
MOST_TOLD = 4
_ERROR = "Mean absolute error (magnitude units)"
_SHADING = "Shading is the 95% interval, where there are enough earthquakes."


def magnitude_plots(mapped_run: MappedRun, networks: Sequence[str]) -> list[Plot]:
    """Those for which the run has the numbers."""
    if mapped_run.world.signals == "arrivals" or mapped_run.events(networks[0])["magnitude"].isna().all():
        return []
    errors = MagnitudeErrors(mapped_run.run)
    tables = {network: errors.by_stations(network).dropna(subset="error") for network in networks}
    tables = {network: table for network, table in tables.items() if len(table)}
    plots = []
    if tables:
        plots += [
            _by_stations(mapped_run, tables, _windows(mapped_run, errors, list(tables))),
            _by_size(mapped_run, tables),
        ]
    if len(mapped_run.first_draws(mapped_run.events(networks[0]))) >= FEWEST:
        plots.append(_by_time(mapped_run, errors.by_time(list(networks))))
    return [plot for plot in plots if plot]


def _by_stations(mapped_run: MappedRun, tables: dict[str, pd.DataFrame], windows: str) -> Plot | None:
    tables = {network: table[table["band"] == ALL] for network, table in tables.items()}
    whole, sizes = pd.concat(tables), mapped_run.events(next(iter(tables)))["magnitude"]
    span = "–".join(dict.fromkeys(f"{size:.1f}" for size in (sizes.min(), sizes.max())))
    caption = (
        f"Earthquakes: {whole['earthquakes'].max():,} of M{span}, each counted once where it has that many stations. "
        f"{_SHADING} The published curves are from tau_p alone, on real records of M3–7.4.{windows}"
    )
    if mapped_run.world.signals == "statistical":
        caption += (
            " Signals are statistical, so the error mostly repeats the scatter of published regressions."
        )
    plot, axes = plot_page("magnitude-error", "Magnitude error against the number of stations", caption)
    for network, rows in tables.items():
        _curve(axes, rows["stations"], rows, design_line(mapped_run, network))
    for (source, errors), dashes in zip(PUBLISHED_ERRORS.items(), ("--", ":"), strict=True):
        look = {"color": MUTED, "lw": 1.1, "mfc": "white", "marker": "o" if dashes == "--" else "s"}
        axes.plot(list(errors), list(errors.values()), ls=dashes, label=source.replace("), ", "),\n"), **look)
    axes.set(xlabel="Nearest stations used", ylabel=_ERROR, xticks=range(1, 11), ylim=(0, _top(whole)))
    side_legend(axes)
    return plot


def _by_size(mapped_run: MappedRun, tables: dict[str, pd.DataFrame]) -> Plot | None:
    whole = pd.concat(tables)
    counts = whole.groupby("band")["earthquakes"].max()
    bands = [band for band in BANDS if counts.get(band, 0) >= FEWEST]
    if len(bands) < 2:
        return None
    caption = f"A few seconds of P cannot show how far a large rupture will grow. Counts are of earthquakes. {_SHADING}"
    title = "Magnitude error by the size of the earthquake"
    plot, row = plot_page("magnitude-error-by-size", title, caption, len(bands), 0.25, 1.6)
    for axes, band in zip(row, bands, strict=True):
        for network, table in tables.items():
            rows = table[table["band"] == band]
            _curve(axes, rows["stations"], rows, design_line(mapped_run, network) | {"ms": 3})
        axes.set(xlabel="Nearest stations", xticks=(1, 4, 7, 10), xlim=(0.5, 10.5))
        axes.set_title(f"{band[0].upper()}{band[1:]} ({counts[band]:,})", size=8.5)
    row[0].set(ylabel=_ERROR, ylim=(0, _top(whole[whole["band"].isin(bands)])))
    side_legend(row[-1])
    return plot


def _by_time(mapped_run: MappedRun, table: pd.DataFrame) -> Plot | None:
    if table.empty or not (shown := table["share"] >= 0.5).any():
        return None
    caption = (
        "The estimate that stands at the centre at each moment, with the centre's own location. A curve starts once "
        "half of the earthquakes have an estimate, and takes in the others as they get one. "
        f"Each earthquake counts once. {_SHADING}"
    )
    plot, axes = plot_page(
        "magnitude-error-by-time", "Magnitude error against time", caption, axes_height_in=3.4
    )
    box = axes.get_position()
    axes.set_position((box.x0, box.y0 + 0.32 * box.height, box.width, 0.68 * box.height))
    below = plot.figure.add_axes((box.x0, box.y0, box.width, 0.25 * box.height), sharex=axes)
    for network, rows in table.groupby("network", sort=False):
        if not rows["share"].any():
            continue
        line: dict[str, Any] = design_line(mapped_run, network) | {"markevery": 5}
        own = rows[shown[rows.index]]
        _curve(axes, own["time_s"], own, line)
        below.plot(rows["time_s"], rows["share"], **line)
    axes.set(ylabel=_ERROR, ylim=(0, _top(table[shown])))
    axes.tick_params(labelbottom=False)
    below.set(xlabel="Time after the origin (s)", ylabel="Estimated", ylim=(-0.05, 1.08), yticks=(0, 0.5, 1))
    below.yaxis.set_major_formatter(PercentFormatter(1.0))
    below.grid()
    side_legend(axes)
    return plot


def _windows(mapped_run: MappedRun, errors: MagnitudeErrors, networks: list[str]) -> str:
    """Sentences on the designs whose P windows end at S, which makes nearer stations the poorer judges."""

    def ends_at_s(network: str) -> bool:
        sizers = (s.magnitude for s in build_systems(mapped_run.run.design(network).algorithm, "waveform"))
        return any(
            isinstance(s, Relations) and any(r.until_s_wave for r in s.relations.values()) for s in sizers
        )

    if mapped_run.world.signals != "waveform" or not (cut := list(filter(ends_at_s, networks))):
        return ""
    apart_s = errors.nearest_s_minus_p_s()
    told = " and ".join(f"{apart_s[name]:.1f} s in {name}" for name in cut[:MOST_TOLD] if name in apart_s)
    return (
        f" A station's window ends at S, which at the nearest station typically follows P by {told}. Nearer stations "
        "therefore see less of the rupture. A denser network can thus have the larger error for the same number of "
        "stations, although it reaches that number sooner."
    )


def _curve(axes: Any, x: pd.Series, rows: pd.DataFrame, line: dict[str, Any]) -> None:
    axes.fill_between(x, rows["low"], rows["high"], color=line["color"], alpha=0.14, lw=0)
    axes.plot(x, rows["error"], **line)


def _top(table: pd.DataFrame) -> float:
    """Room for the curves and their intervals, unless an interval would dwarf them."""
    largest = max(table["error"].max(), 0.75)
    return 1.1 * float(np.clip(np.nan_to_num(table["high"].max()), largest, 1.5 * largest))
