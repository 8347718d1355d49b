"""A sweep's figures: curves against one key, and a heat map against two."""

import math
from collections.abc import Iterator
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from eewsim.analysis.comparison.comparing import Comparison
from eewsim.report import style
from eewsim.report.style import design_colour, new_figure, plain
from eewsim.results.names import safe_name
from eewsim.scenario.loading.sweeps import short_keys

LABELS = {
    "median_alert_s": ("Median alert time (s)", 1),
    "timely_share": ("Warned in time (%)", 100),
    "missed_share": ("Earthquakes missed (%)", 100),
    "median_magnitude_error": ("Magnitude error (median)", 1),
    "false_alarms_per_year": ("False alarms (a year)", 1),
    "median_blind_zone_km": ("Median blind zone (km)", 1),
    "mean_alert_s": ("Mean alert time (s)", 1),
}
"""Each metric's label, and the factor that gives its unit. A sweep shows the first four that it has."""
MOST_NETWORKS, MOST_WRITTEN_CELLS = 4, 64


def draw_sweeps(comparison: Comparison) -> Iterator[tuple[str, Figure]]:
    """Named figures: curves for up to eight lines, and heat maps for each network that has two keys or more."""
    table = comparison.sweep
    swept = {results.name: results.design.swept for results in comparison.designs}
    metrics = [m for m in LABELS if m in table and table[m].any()][:4]
    if not metrics:
        return
    families = [
        (
            str(group),
            rows,
            [key for key in swept[rows["network"].iloc[0]] if rows[key].nunique(dropna=False) > 1],
        )
        for group, rows in table.groupby("group", sort=False)
    ]
    families = [family for family in families if family[2]]
    for key in dict.fromkeys(_longest(rows, keys)[0] for _, rows, keys in families):
        lines = [
            line for family in families if key in family[2] for line in _lines(*family, key, len(families))
        ]
        if len(lines) <= len(style.DESIGN_COLOURS):
            short = short_keys(comparison.swept_keys)
            yield f"sweep_{safe_name(short[key], short.values())}", _curves(lines, key, metrics)
    for group, rows, keys in islice((f for f in families if len(f[2]) > 1), MOST_NETWORKS):
        yield (
            f"sweep_map_{safe_name(group, table['group'])}",
            _heat_maps(group, rows, _longest(rows, keys), metrics),
        )


def _longest(rows: pd.DataFrame, keys: list[str]) -> list[str]:
    return sorted(keys, key=lambda key: -rows[key].nunique(dropna=False))


def _text(value: Any) -> str:
    return "null" if pd.isna(value) else f"{value:g}" if isinstance(value, float) else str(value)


def _labels(rows: pd.DataFrame, keys: list[str]) -> list[str]:
    """Each row's values of some keys, such as `latency_s 2, preset epic`."""
    short = short_keys(keys)
    return [", ".join(f"{short[key]} {_text(row[key])}" for key in keys) for row in rows.to_dict("records")]


def _lines(group: str, rows: pd.DataFrame, keys: list[str], key: str, networks: int) -> list[tuple[str, Any]]:
    labels = np.array(_labels(rows, [other for other in keys if other != key]))
    return [
        (", ".join(filter(None, [group * (networks > 1), label])), rows[labels == label])
        for label in dict.fromkeys(labels.tolist())
    ]


def _curves(lines: list[tuple[str, pd.DataFrame]], key: str, metrics: list[str]) -> Figure:
    every = pd.concat([rows[key] for _, rows in lines])
    numeric = all(
        isinstance(v, int | float) and not isinstance(v, bool) and not math.isnan(v) for v in every.tolist()
    )
    ticks = list(dict.fromkeys(map(_text, every)))
    figure, panels = _panels(len(metrics), 0.2 * ((len(lines) + 1) // 2) * (len(lines) > 1))
    for axes, metric in zip(panels, metrics, strict=True):
        label, scale = LABELS[metric]
        for position, (_, rows) in enumerate(lines):
            rows = rows.sort_values(key) if numeric else rows
            apart = 0.4 * ((position + 0.5) / len(lines) - 0.5)
            x = rows[key].to_numpy(float) if numeric else [ticks.index(_text(v)) + apart for v in rows[key]]
            value, low, high = (scale * rows[metric + end].to_numpy(float) for end in ("", "_low", "_high"))
            colour = design_colour(position)
            axes.plot(x, value, "o-" if numeric else "o", color=colour)
            if numeric:
                axes.fill_between(x, low, high, color=colour, alpha=0.12, lw=0)
            else:
                axes.vlines(x, low, high, color=colour, lw=1)
        if not numeric:
            _name_ticks(axes, ticks)
        elif all(float(value).is_integer() for value in every):
            axes.locator_params(axis="x", integer=True)
        axes.set(xlabel=plain(key, longest=50), ylabel=label)
        axes.grid()
    figure.suptitle("The sweep, with each design's own 95% interval", x=0.02, ha="left")
    if len(lines) > 1:
        names = [plain(name, longest=50) for name, _ in lines]
        figure.legend(panels[0].lines, names, loc="outside lower center", ncols=2)
    return figure


def _heat_maps(group: str, rows: pd.DataFrame, keys: list[str], metrics: list[str]) -> Figure:
    """The key with most values runs across, and every combination of the others runs up."""
    across, others = keys[0], keys[1:]
    x, columns = pd.factorize(np.array([_text(value) for value in rows[across]]))
    labels = _labels(rows, others) if len(others) > 1 else [_text(value) for value in rows[others[0]]]
    y, lines = pd.factorize(np.array(labels))
    figure, panels = _panels(len(metrics), min(0.25 * max(len(lines) - 10, 0), 6.0), sharey=True)
    for position, (axes, metric) in enumerate(zip(panels, metrics, strict=True)):
        label, scale = LABELS[metric]
        cells = np.full((len(lines), len(columns)), np.nan)
        cells[y, x] = scale * rows[metric].to_numpy(float)
        colours = "viridis" if metric == "timely_share" else "viridis_r"
        image = axes.imshow(np.ma.masked_invalid(cells), cmap=colours, origin="lower", aspect="auto")
        if cells.size > MOST_WRITTEN_CELLS or len(columns) > 8:
            figure.colorbar(image, ax=axes)
        else:
            for (up, along), value in np.ndenumerate(cells):
                known = np.isfinite(value)
                ink = "white" if known and image.to_rgba(value)[1] < 0.6 else style.INK
                axes.text(
                    along, up, f"{value:.3g}" if known else "–", color=ink, ha="center", va="center", size=7
                )
        _name_ticks(axes, list(columns))
        step = 1 + len(lines) // 25
        axes.set_yticks(range(0, len(lines), step), [plain(line, longest=40) for line in lines[::step]])
        axes.set(xlabel=plain(across, longest=50), title=label)
        if len(others) == 1 and position % 2 == 0:
            axes.set_ylabel(plain(short_keys(keys)[others[0]], longest=30))
    figure.suptitle(f"The sweep of {plain(group, longest=60)}. Lighter is better.", x=0.02, ha="left")
    return figure


def _panels(count: int, more_in: float, **options: Any) -> tuple[Figure, list[Any]]:
    rows = (count + 1) // 2
    figure, grid = new_figure(
        7.0, 0.4 + 2.4 * rows + more_in, rows, min(count, 2), None, squeeze=False, **options
    )
    for spare in grid.flat[count:]:
        spare.set_visible(False)
    return figure, list(grid.flat[:count])


def _name_ticks(axes: Any, names: list[str]) -> None:
    step = 1 + len(names) // 13
    shown = [plain(name, longest=24) for name in names[::step]]
    slanted = {"rotation": 30, "ha": "right"} if sum(map(len, shown)) > 32 else {}
    axes.set_xticks(range(0, len(names), step), shown, **slanted)
    axes.set_xlim(-0.5, len(names) - 0.5)
