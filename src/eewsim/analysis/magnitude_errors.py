"""Mean absolute magnitude errors with 95% intervals: by number of stations, and by time since the origin."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from eewsim.arrays import Floats
from eewsim.results.stored import Run
from eewsim.scoring.bootstrap import Sample, bounded
from eewsim.scoring.measurements import NEAREST_COUNTS
from eewsim.simulation.rows import FROM_NEAREST

BANDS = {"below M6": (-np.inf, 6.0), "M6 to 7": (6.0, 7.0), "M7 and above": (7.0, np.inf)}
"""Each includes its lower end."""
ALL = "all"
TIME_STEPS = 40


class MagnitudeErrors:
    """Each earthquake counts once, as in `magnitude_error.csv`. Tables have `error`, `low`, `high` and `share`.

    `share` is that of the earthquakes which have an estimate.
    """

    def __init__(self, run: Run) -> None:
        self._run = run
        events = run.table("events")
        self._true = events.drop_duplicates("event_id").set_index("event_id")["magnitude"].astype(float)
        ids, named = self._true.index, run.world.named
        self._sample = Sample(named.once(ids), run.world.seed, "magnitude", clusters=named.clusters(ids))

    def by_stations(self, network: str) -> pd.DataFrame:
        """A row for each number of nearest `stations` and each `band` of magnitude, the first being `ALL`."""
        table, true = self._run.table("magnitudes"), self._true.to_numpy()
        estimates = table[table["network"] == network].set_index("event_id").reindex(self._true.index)
        bands = {ALL: np.isfinite(true)} | {name: (true >= a) & (true < b) for name, (a, b) in BANDS.items()}
        return pd.DataFrame(
            {"band": band, "stations": count, **self._row(estimates[column].to_numpy(float), inside)}
            for band, inside in bands.items()
            for count, column in zip(NEAREST_COUNTS, FROM_NEAREST, strict=True)
        )

    def by_time(self, networks: list[str]) -> pd.DataFrame:
        """A row for each `network` and `time_s`, from the estimate that stands at the centre by then."""
        networks, lasts_s, is_sized = list(dict.fromkeys(networks)), [], False
        for alerts in self._alerts(networks):
            lasts_s.append(alerts.groupby(["network", "event_id"])["alert_s"].max().to_numpy(float))
            is_sized |= bool(alerts["magnitude"].notna().any())
        if not is_sized:
            return pd.DataFrame()
        end_s = np.ceil(np.quantile(np.concatenate(lasts_s), 0.9) / 10) * 10
        times_s = np.linspace(0.0, max(end_s, 10.0), TIME_STEPS + 1).tolist()
        sizes = np.full((len(networks), len(times_s), len(self._true)), np.nan)
        for alerts in self._alerts(networks):
            # An estimate stands until the next of its alert.
            next_s = alerts.groupby(["network", "event_id", "alert_id"])["alert_s"].shift(-1)
            from_s, until_s = alerts["alert_s"].to_numpy(float), next_s.fillna(np.inf).to_numpy(float)
            magnitude = alerts["magnitude"].where(alerts["status"] != "cancel").to_numpy(float)
            design = pd.Index(networks).get_indexer(alerts["network"])
            quake = self._true.index.get_indexer(alerts["event_id"])
            for step, time_s in enumerate(times_s):
                stands = (from_s <= time_s) & (time_s < until_s)
                # Of several alerts for one earthquake, people go by the largest that stands.
                np.fmax.at(sizes[:, step], (design[stands], quake[stands]), magnitude[stands])
        every = np.isfinite(self._true.to_numpy())
        return pd.DataFrame(
            {"network": network, "time_s": time_s, **self._row(estimates, every)}
            for network, own in zip(networks, sizes, strict=True)
            for time_s, estimates in zip(times_s, own, strict=True)
        )

    def nearest_s_minus_p_s(self) -> "pd.Series[float]":
        """By network: the median time from P to S at the nearest station that picked P."""
        keys, least_s = ["network", "event_id"], []
        for picks in self._run.large("measurements").pieces((*keys, "phase", "p_arrival_s", "s_arrival_s")):
            own = picks[picks["phase"] == "P"]
            least_s.append(
                own[keys].assign(apart_s=own["s_arrival_s"] - own["p_arrival_s"]).groupby(keys).min()
            )
        nearest = pd.concat(least_s).groupby(level=keys).min().reset_index()
        repeats = nearest["event_id"].map(self._run.world.named.is_repeat).astype(bool)
        return nearest[~repeats].groupby("network")["apart_s"].median()

    def _alerts(self, networks: list[str]) -> Iterator[pd.DataFrame]:
        """The networks' alerts in order of time, for some of the earthquakes at once."""
        columns = ("network", "event_id", "alert_id", "alert_s", "magnitude", "status")
        for alerts in self._run.large("alerts").by_earthquakes(columns):
            is_known = self._true.index.get_indexer(alerts["event_id"]) >= 0
            yield alerts[alerts["network"].isin(networks) & is_known].sort_values("alert_s", kind="stable")

    def _row(self, estimates: Floats, inside: np.ndarray) -> dict[str, float]:
        errors, weights = np.abs(estimates - self._true.to_numpy()), self._sample.weights
        known = inside & ~np.isnan(errors)
        mean = bounded(self._sample.mean(errors, known))
        share = float(weights[known].sum() / weights[inside].sum()) if inside.any() else np.nan
        return {
            "error": mean.value,
            "low": float(np.maximum(mean.low, 0.0)),
            "high": mean.high,
            "share": share,
            "earthquakes": round(weights[inside].sum()),
        }
