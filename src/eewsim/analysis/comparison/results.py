"""Each design's results, earthquake by earthquake, read from stored runs."""

import hashlib
import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from eewsim.algorithms.presets.building import build_systems, is_ideal
from eewsim.analysis.s_waves import s_wave_shares
from eewsim.arrays import Bools, Floats
from eewsim.errors import refuse
from eewsim.results.snapshot import DATA
from eewsim.results.stored import Run
from eewsim.scenario.design import Design
from eewsim.scoring.bootstrap import Sample
from eewsim.simulation.tables import read_table
from eewsim.simulation.tasks import EARTHQUAKES_FILE

SITE_ROWS, FEWEST_SITES = 400, 4
"""Sites are compared until sites times designs reach the first number, and at least the second."""
_EVENTS = (
    *("network", "event_id", "magnitude", "annual_rate", "alerted", "alert_s", "final_magnitude"),
    *("location_error_km", "blind_zone_km", "cancelled_s"),
)


@dataclass(frozen=True, eq=False)
class Results:
    """One design. Arrays follow the earthquakes in order of id; designs that met the same ones share a `sample`."""

    name: str
    run: Run
    design: Design
    sample: Sample
    magnitude: Floats
    min_magnitude: float
    alerted: Bools
    """An alert was issued and not taken back."""
    values: dict[str, Floats]
    """`alert_s` and `blind_zone_km`; `magnitude_error` and `location_error_km` unless the source is given."""
    warning_s: dict[str, Floats]
    """By site."""
    people: dict[str, Floats]
    """By user: rows of the timely, the shaken and the needlessly alerted."""
    s_wave_share: float
    """Of its alerts, those that rest mostly on S waves taken for P. NaN without magnitudes."""


def real_networks(run: Run) -> list[str]:
    """The designs that could be built. The ideal ceiling is never compared or ranked."""
    return [d.name for d in run.world.designs if not is_ideal(d.algorithm, run.world.signals)]


def read_results(runs: Sequence[Run]) -> list[Results]:
    """Every real design of the runs, each with a name of its own."""
    samples: dict[str, Sample] = {}
    sites = max(SITE_ROWS // max(sum(len(run.networks) for run in runs), 1), FEWEST_SITES)
    by_run = [list(_read(run, samples, sites, len(runs) > 1)) for run in runs]
    uses = Counter(results.name for designs in by_run for results in designs)
    named: dict[str, Results] = {}
    for label, designs in zip(_labels(runs), by_run, strict=True):
        for results in designs:
            name = results.name if uses[results.name] == 1 else f"{label}/{results.name}"
            while name in named:
                name += "'"
            named[name] = replace(results, name=name)
    if not named:
        cause = "holds only the preset `ideal`, which is a ceiling and is never ranked"
        raise refuse(cause, "Add a network with a real method.", runs[0].path)
    return list(named.values())


def _labels(runs: Sequence[Run]) -> list[str]:
    """The shortest endings of the runs' paths that tell them apart."""
    paths = [run.path.resolve().parts for run in runs]
    for length in (1, 2, 3):
        if len(set(labels := ["/".join(parts[-length:]) for parts in paths])) == len(runs):
            return labels
    return [f"{parts[-1]}#{number}" for number, parts in enumerate(paths, start=1)]


def _identity(run: Run, events: pd.DataFrame) -> str:
    """Equal only for the same seed, ids, sources, ruptures and rates."""
    path = run.path / DATA / EARTHQUAKES_FILE
    lines = path.read_bytes().splitlines() if path.is_file() else []
    facts = repr((run.summary.get("seed"), events["event_id"].tolist(), events["annual_rate"].tolist()))
    return hashlib.sha256(b"\n".join([facts.encode(), *sorted(lines)])).hexdigest()


def _read(run: Run, samples: dict[str, Sample], most_sites: int, with_others: bool) -> Iterator[Results]:
    in_batches = "precision" in run.summary
    table = read_table(run.path / "events.csv", (*_EVENTS, *["batch"] * in_batches)).sort_values(
        "event_id", kind="stable"
    )
    events = dict(iter(table.groupby("network", sort=False)))
    ids = pd.Index(table["event_id"].unique())
    if ids.empty or not run.networks:
        raise refuse(
            "has no scored earthquake to compare on", "A replay needs the earthquake's origin.", run.path
        )
    for name in run.networks:
        if name not in events or not ids.equals(pd.Index(events[name]["event_id"])):
            cause = f"does not hold each earthquake once for the network {name!r}"
            raise refuse(cause, "Run the study again.", run.path / "events.csv")
    first = events[run.networks[0]]
    identity = _identity(run, first) if with_others else ""
    if identity not in samples:
        weights = first["annual_rate"].to_numpy(float)
        weights = weights if weights.sum() > 0 else run.world.named.once(ids)
        clusters = run.world.named.clusters(ids)
        batches = first["batch"].to_numpy(float) if in_batches else None
        seed = run.summary.get("seed", 0)
        samples[identity] = Sample(weights, seed, len(samples), clusters=clusters, batches=batches)
    sites = run.world.sites.names[:most_sites]
    warnings = _by_network(run, "warnings", "site", sites, ("warning_s",), ids)
    counts = ("timely", "late", "missed", "unnecessary")
    outcomes = _by_network(run, "outcomes", "user", list(run.world.users), counts, ids)
    on_s = s_wave_shares(run)
    for name in real_networks(run):
        own, design = events[name], run.design(name)
        least = [s.min_magnitude for s in build_systems(design.algorithm, run.world.signals) if s.magnitude]
        magnitude = own["magnitude"].to_numpy(float)
        values = {key: own[key].to_numpy(float) for key in ("alert_s", "blind_zone_km")}
        withheld = np.isfinite(values["alert_s"]) & np.isnan(values["blind_zone_km"])
        values["blind_zone_km"] = np.where(withheld, np.inf, values["blind_zone_km"])
        if run.world.signals != "arrivals":
            values["magnitude_error"] = np.abs(own["final_magnitude"].to_numpy(float) - magnitude)
            values["location_error_km"] = own["location_error_km"].to_numpy(float)
        yield Results(
            name,
            run,
            design,
            samples[identity],
            magnitude,
            min((-math.inf if m is None else m for m in least), default=-math.inf),
            own["alerted"].to_numpy(bool) & own["cancelled_s"].isna().to_numpy(),
            values,
            {site: rows[0] for site, rows in warnings.get(name, {}).items()},
            {
                user: np.nan_to_num([rows[0], rows[:3].sum(axis=0), rows[3]])
                for user, rows in outcomes.get(name, {}).items()
            },
            on_s.get(name, math.nan),
        )


def _by_network(
    run: Run, table: str, key: str, wanted: Sequence[str], columns: Sequence[str], ids: pd.Index
) -> dict[str, dict[str, Floats]]:
    """For each network and each wanted site or user: a row for each column, in the order of `ids`."""
    if table not in run.tables or not wanted:
        return {}
    found: dict[tuple[str, str], Floats] = {}
    for rows in run.large(table).pieces(("network", "event_id", key, *columns)):
        rows = rows[rows[key].isin(wanted)]
        positions, values = ids.get_indexer(rows["event_id"]), rows[list(columns)].to_numpy(float)
        for pair, which in rows.groupby(["network", key], sort=False).indices.items():
            if pair not in found:
                found[pair] = np.full((len(columns), len(ids)), np.nan)
            found[pair][:, positions[which]] = values[which].T
    return {
        network: {item: found[network, item] for item in wanted if (network, item) in found}
        for network in run.networks
    }
