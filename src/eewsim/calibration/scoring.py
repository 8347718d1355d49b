"""A calibrated preset's error beside two yardsticks: guessing the mean magnitude, and EPIC's published relation."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from eewsim.algorithms.magnitude.estimator import NEAREST_KM
from eewsim.algorithms.magnitude.relations import Relations
from eewsim.algorithms.presets.building import build_systems
from eewsim.calibration.regression import Fit
from eewsim.scoring.bootstrap import Sample, bounded, difference

COLUMNS = ("estimator", "events", "event_error", "difference", "difference_low", "difference_high", "verdict")
YARDSTICKS = {"mean": "guessing the mean magnitude", "epic": "the Pd relation of epic"}


def scores(fits: Mapping[str, Fit], weights: Mapping[str, float], records: pd.DataFrame) -> pd.DataFrame:
    """Mean absolute errors on the same earthquakes, each left out of the fit, and the preset's minus each other's.

    `weights` are the shares of the fits in the preset, and `records` those that were fitted.
    """
    errors = pd.DataFrame({name: fits[name].errors("reverse")[0] for name in weights})
    shares = errors.notna() * pd.Series(weights)
    magnitudes = records.groupby("event")["magnitude"].first()
    table = pd.DataFrame(
        {
            "preset": (errors * shares).sum(axis=1) / shares.sum(axis=1),
            "mean": (magnitudes.sum() - magnitudes) / (len(magnitudes) - 1) - magnitudes,
            "epic": _epic_magnitudes(records) - magnitudes,
        }
    ).dropna()
    sample, every = Sample(np.ones(len(table)), "calibration"), np.ones(len(table), bool)
    means = {name: sample.mean(table[name].abs().to_numpy(), every) for name in table}
    rows: list[dict[str, Any]] = []
    for name, mean in means.items():
        rows.append({"estimator": name, "events": len(table), "event_error": bounded(mean).value})
        if name in YARDSTICKS:
            change = difference(means["preset"], mean, paired=True)
            rows[-1] |= dict(zip(COLUMNS[3:6], change, strict=False))
            rows[-1]["verdict"] = "worse" if change.low > 0 else "better" if change.high < 0 else "unresolved"
    return pd.DataFrame(rows, columns=list(COLUMNS))


def judgement(table: pd.DataFrame) -> str:
    """What the scores say of the preset, in sentences."""
    rows = table.set_index("estimator")
    relation = {"better": "better than", "worse": "worse than", "unresolved": "not clearly different from"}
    parts = [
        f"{relation[str(rows['verdict'][name])]} {words} ({rows['event_error'][name]:.2f})"
        for name, words in YARDSTICKS.items()
    ]
    advice = "" if is_shown_better(table) else " These earthquakes give no reason to use it in place of epic."
    return f"The preset errs by {rows['event_error']['preset']:.2f}: {', and '.join(parts)}.{advice}"


def is_shown_better(table: pd.DataFrame) -> bool:
    """Whether the preset clearly beats both yardsticks."""
    return bool((table["verdict"].dropna() == "better").all())


def _epic_magnitudes(records: pd.DataFrame) -> pd.Series:
    """Each earthquake's mean by EPIC's relation, on the standard 4 s of Pd."""
    sizer = build_systems({"preset": "epic"})[0].magnitude
    assert isinstance(sizer, Relations)
    relation, rows = sizer.relations["pd"], records[records["pd4_cm"] > 0]
    by_station = (
        relation.intercept
        + relation.slopes["pd_cm"] * np.log10(rows["pd4_cm"])
        + relation.log_epicentral * np.log10(rows["epicentral_km"].clip(lower=NEAREST_KM))
    )
    return pd.Series(by_station).groupby(rows["event"]).mean()
