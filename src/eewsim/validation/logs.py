"""Hindcasts of real warning systems' logs, as rows of the validation table.

Each log is a folder with the `scenario.yaml` and `events.csv` of a hindcast. A `centre_delays.csv` there, with a column
`percentile` and one of seconds for each stage, adds a row with those delays as a distribution.
"""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from eewsim.errors import refuse
from eewsim.hindcasting.hindcasting import hindcast_of, prepare
from eewsim.hindcasting.outcome import HELD_OUT, Hindcast
from eewsim.validation.finding import Finding
from eewsim.world.world import load_scenario

SCENARIO_FILE, LOG_FILE, CENTRE_FILE = "scenario.yaml", "events.csv", "centre_delays.csv"
FITTED_LOGS = ("cwa-2014-19", "epic-ca", "jma-large", "vs-ca", "vs-ch", "vs-nz")
"""The folders of the logs that were in view when the defaults and presets were set."""
CHANGES: dict[str, dict[str, Any]] = {"cwa-2014-19": {"algorithm": {"preset": "ebear"}}}
"""Where a log's scenario stands another preset in for the system's own."""
LOCAL_MAGNITUDES = ("cwa-2014-19",)
"""Logs of earthquakes large enough for their catalogue's ML to differ from Mw."""
SLOWER_LOGS = ("cwa-2014-19", "vs-nz")
"""Their alerts take 20 s and more, and are held to 2 s where the others' are to 1."""
MOST_EARTHQUAKES, FEWEST_TO_FIT = 140, 20
DRAWS, FIT_DRAWS, DRAWS_OF_FEW = 3, 9, 20
LOCATION, LOCATION_TOLERANCE = "first_location_error_km", float(np.log10(1.5))
PERCENTILES = (50, 84)


def log_folders(folder: Path) -> list[Path]:
    """The folders that hold a log with its scenario: this one, or those inside it."""
    found = [path.parent for pattern in ("", "*/") for path in sorted(folder.glob(pattern + SCENARIO_FILE))]
    found = [path for path in found if (path / LOG_FILE).is_file()]
    if not found:
        raise refuse(
            "holds no log", f"Give a folder for each system, with {SCENARIO_FILE} and {LOG_FILE}.", folder
        )
    return found


def against_log(folder: Path, seed: int, quick: bool) -> list[Finding]:
    """One log beside its hindcast. `published` is the real value. A long log is thinned evenly."""
    changes, most = {"seed": seed, **CHANGES.get(folder.name, {})}, 12 if quick else MOST_EARTHQUAKES
    log = pd.read_csv(folder / LOG_FILE, dtype=str, keep_default_na=False, encoding_errors="replace")
    if len(log) > most:
        changes["earthquakes.0.file"] = log.iloc[np.linspace(0, len(log) - 1, most).astype(int)]
    study = prepare(load_scenario(folder / SCENARIO_FILE, changes), None, DRAWS, 1)
    is_few = len(log) < FEWEST_TO_FIT
    found = hindcast_of(study, DRAWS_OF_FEW if is_few and not quick else DRAWS)
    rows = found.table[~found.table["absurd"]].dropna(subset="observed")
    real = rows.pivot(index="event_id", columns="measure", values="observed")
    truth = found.earthquakes.set_index("event_id")

    def draws_of(hindcast: Hindcast) -> pd.DataFrame:
        return hindcast.draws[hindcast.draws["event_id"].isin(real.index)].set_index("event_id")

    def drawn_with(more: dict[str, Any]) -> pd.DataFrame:
        loaded = load_scenario(folder / SCENARIO_FILE, changes | more)
        return draws_of(hindcast_of(prepare(loaded, None, DRAWS, 1), DRAWS))

    def magnitude_error(table: pd.DataFrame) -> float:
        return (table["first_magnitude"] - truth["magnitude"].reindex(table.index)).median()

    drawn = draws_of(found)
    group, time_tolerance_s = f"Log {folder.name}", 2.0 if folder.name in SLOWER_LOGS else 1.0
    basis = "fitted" if folder.name in FITTED_LOGS else "blind"
    findings = []

    def add(name: str, real_value: float, ours: float, tolerance: float, unit: str, note: str = "") -> None:
        findings.append(Finding(group, name, float(real_value), float(ours), tolerance, unit, note, basis))

    if "alert_s" in real:
        note = f"{len(real)} earthquakes, on the delays that the log's scenario states"
        real_s = real["alert_s"].median()
        add("first alert, median", real_s, drawn["alert_s"].median(), time_tolerance_s, "s", note)
        if (folder / CENTRE_FILE).is_file():
            delayed = drawn_with(
                {"algorithm.processing_s": {"samples": _centre_delays_s(folder / CENTRE_FILE)}}
            )
            name = "first alert, median, with the centre's measured delays as a distribution"
            add(name, real_s, delayed["alert_s"].median(), time_tolerance_s, "s")
    if "first_magnitude" in real:
        name = "first magnitude's error, median"
        add(name, magnitude_error(real), magnitude_error(drawn), 0.25, "M")
        if folder.name in LOCAL_MAGNITUDES:
            ours = magnitude_error(drawn_with({"earthquakes.0.convert_magnitudes": "ML"}))
            add(f"{name}, with ML converted to Mw", magnitude_error(real), ours, 0.25, "M")
    for percentile in PERCENTILES if LOCATION in real else ():
        theirs, ours = (table[LOCATION].quantile(percentile / 100) for table in (real, drawn))
        add(_location_name(percentile), theirs, ours, theirs / 2, "km")
    offshore = truth.index[
        pd.to_numeric(truth.get("offshore", pd.Series(0, truth.index)), errors="coerce") == 1
    ]
    if LOCATION in real and real.index.isin(offshore).any():
        theirs, ours = (table.loc[table.index.isin(offshore), LOCATION].mean() for table in (real, drawn))
        add("first location error offshore, mean", theirs, ours, theirs / 2, "km")
    if "public_alert_s" in real:
        warned = drawn.loc[real["public_alert_s"].dropna().index, "public_alert_s"]
        add("share with a public warning", 1.0, warned.notna().mean(), 0.15, "")
    if is_few:
        largest = rows[rows["event_id"] == truth["magnitude"].idxmax()]
        for row in largest[largest["measure"].isin(("public_alert_s", "final_magnitude"))].itertuples():
            edge = row.simulated_low if row.observed < row.simulated else row.simulated_high
            note = f"the simulated 10-90% range is {row.simulated_low:.2f} to {row.simulated_high:.2f}"
            unit = "s" if row.measure.endswith("_s") else "M"
            add(
                f"largest earthquake, {row.measure}",
                row.observed,
                row.simulated,
                abs(edge - row.simulated),
                unit,
                note,
            )
    elif not quick and "alert_s" in real:
        summary = hindcast_of(study, FIT_DRAWS, fit=True).summary.set_index(["sample", "position", "measure"])
        held_out = summary.xs((HELD_OUT, "all"), level=("sample", "position"))
        times = held_out.loc["alert_s"]
        add(
            "with --fit: second half's first alert, median",
            times["observed_median"],
            times["simulated_median"],
            time_tolerance_s,
            "s",
        )
        for measure, share in held_out["within_range"].items():
            add(f"with --fit: share in our 80% range, {measure}", 0.775, share, 0.125, "")
    return findings


def over_logs(findings: list[Finding]) -> list[Finding]:
    """Real over simulated first location error, as a geometric mean over the logs."""
    rows = []
    for percentile in PERCENTILES:
        if own := [finding for finding in findings if finding.name == _location_name(percentile)]:
            ratio = float(np.mean([np.log10(finding.published / finding.ours) for finding in own]))
            basis = "fitted" if any(finding.basis == "fitted" for finding in own) else "blind"
            name, note = f"real over simulated {_location_name(percentile)}", f"a ratio of {10**ratio:.2f}"
            rows.append(Finding("All logs", name, 0.0, ratio, LOCATION_TOLERANCE, "log10", note, basis))
    return rows


def _centre_delays_s(file: Path) -> list[float]:
    """The whole delay at each of a table's even percentiles, as if all stages were slow together."""
    try:
        stages = pd.read_csv(file, encoding_errors="replace").drop(columns="percentile").astype(float)
    except (ValueError, KeyError) as error:
        remedy = "Give a column `percentile`, and one of seconds for each stage of processing."
        raise refuse(f"cannot be used: {error}", remedy, file) from error
    return stages.dropna().sum(axis=1).round(3).tolist()


def _location_name(percentile: int) -> str:
    return f"first location error, {percentile}th percentile"
