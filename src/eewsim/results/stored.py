"""A run on disk, opened."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from eewsim.algorithms.presets.building import import_parts
from eewsim.algorithms.shaking.forecast import Forecast
from eewsim.earth.geography.places import Places
from eewsim.earth.shaking.sites import Shaking
from eewsim.earth.sources.earthquake import Earthquake
from eewsim.errors import InputError, Problem, did_you_mean, refuse
from eewsim.notebook import counted, html_card
from eewsim.paths import PathLike, user_path
from eewsim.results.large_table import LargeTable
from eewsim.results.names import safe_name, twins
from eewsim.results.output import WORK, is_litter
from eewsim.results.snapshot import read_world
from eewsim.scenario.delays import Reach
from eewsim.scenario.design import Design
from eewsim.scoring import ideal  # noqa: F401  (its kind of forecast must be known to read alerts)
from eewsim.scoring.alert_area import Notice
from eewsim.scoring.assessment import Assessment
from eewsim.simulation.tables import read_table
from eewsim.version import FORMAT, SAME_PHYSICS, __version__
from eewsim.world.world import World

if TYPE_CHECKING:
    from geopandas import GeoDataFrame

_HEADLINES = {
    "stations": "{:,}",
    "earthquakes": "{:,}",
    "alerted": "{:,}",
    "median_alert_s": "{:.1f}",
    "median_blind_zone_km": "{:.0f}",
    "timely_share": "{:.2f}",
}


class Run:
    """The stored results of a run or a replay.

    Each CSV file is an attribute, such as `run.events`. It comes as a GeoDataFrame if it has positions, and
    otherwise as a DataFrame. Every access returns a new copy, so changing it is safe. `summary` is `summary.json`
    as a dict, and `path` is the folder.

    A file is read when it is first needed. If other results have replaced this run's by then, that raises
    `InputError`.
    """

    def __init__(self, path: PathLike) -> None:
        self.path = user_path(path)
        self._stamp = _stamp(self.path)
        self.summary: dict[str, Any] = _read_summary(self.path)
        self._fingerprint = self.summary.get("fingerprint")
        self._tables: dict[str, pd.DataFrame] = {}
        self._large: dict[str, LargeTable] = {}
        self._names = _table_names(self.path)

    def __repr__(self) -> str:
        counts = f"{counted(len(self.networks), 'network')}, {counted(len(self.tables), 'table')}"
        return f"<Run {self.summary['name']!r} at {self.path}: {counts}>"

    def _repr_html_(self) -> str:
        rows = [
            [
                name,
                *("-" if own.get(key) is None else form.format(own[key]) for key, form in _HEADLINES.items()),
            ]
            for name, own in self.summary["networks"].items()
        ]
        title = f"Run {self.summary['name']} at {self.path}"
        return html_card(title, ["network", *_HEADLINES], rows, f"Tables: {', '.join(self.tables)}")

    def __getattr__(self, name: str) -> "pd.DataFrame | GeoDataFrame":
        if name.startswith("_") or "path" not in vars(self) or name not in self.tables:
            raise AttributeError(f"this run has no table or attribute {name!r}")
        table = self.table(name)
        if not {"lat", "lon"} <= set(table.columns):
            return table
        import geopandas

        points = geopandas.points_from_xy(table["lon"], table["lat"])
        points[table["lat"].isna().to_numpy()] = None
        return geopandas.GeoDataFrame(table, geometry=points, crs="EPSG:4326")

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self.tables]

    @property
    def networks(self) -> list[str]:
        """The names of its networks."""
        return list(self.summary["networks"])

    @property
    def tables(self) -> list[str]:
        """The names of its tables."""
        if self._is_in_place():  # a comparison may have added some
            self._names = _table_names(self.path)
        return list(self._names)

    @contextmanager
    def in_place(self) -> Iterator[None]:
        """Refuses, before and after a block that reads the run's files, if they are no longer this run's."""
        self.require_in_place()
        try:
            yield
        except Exception:
            self.require_in_place()  # the real cause of a file that is missing or does not fit
            raise
        self.require_in_place()

    def require_in_place(self) -> None:
        """Refuse if the folder no longer holds this run."""
        if not self._is_in_place():
            cause = "no longer holds the run that was opened: it has been replaced, moved or removed since"
            remedy = "Give each run a folder of its own. `eewsim.open_run` opens what is there now."
            raise refuse(cause, remedy, self.path)

    def file_name(self, name: str) -> str:
        """The name of a network, an earthquake, a site or a user, as it stands in the names of files."""
        return safe_name(name, self._twins)

    def table(self, name: str) -> pd.DataFrame:
        """Return one table by its name, such as `"events"`, as a plain DataFrame."""
        return self._table(name).copy()

    def large(self, name: str) -> LargeTable:
        """A table such as `alerts`, to be read a part at a time. For use within eewsim."""
        if name not in self._large:
            self._large[name] = LargeTable(self._path_of(name), self.in_place)
        return self._large[name]

    @cached_property
    def world(self) -> World:
        """What was simulated. For use within eewsim: its fields may change."""
        with self.in_place():
            try:
                world = read_world(self.path, self.summary["checksums"], self.summary["notes"])
                len(world.earthquakes)  # reads their file now, while it is known to be this run's
            except InputError:
                raise
            except (OSError, ValueError, KeyError, TypeError, EOFError) as error:
                cause = f"the stored run is damaged: {error}"
                raise refuse(cause, "Run the study again.", self.path) from error
        return world

    def design(self, network: str) -> Design:
        for design in self.world.designs:
            if design.name == network:
                return design
        raise refuse(f"has no network called {network!r}", did_you_mean(network, self.networks), self.path)

    def earthquake(self, event_id: str) -> Earthquake:
        """The true earthquake, with its rupture."""
        if event_id not in self._positions:
            raise refuse(
                f"has no earthquake called {event_id!r}", did_you_mean(event_id, self._positions), self.path
            )
        return self.world.earthquakes[self._positions[event_id]]

    def shaking(self, event_id: str, places: Places) -> Shaking:
        """An earthquake's true shaking at any places."""
        return self.world.shaking(self.earthquake(event_id), places)

    def notices(self, network: str, event_id: str) -> list[Notice]:
        """An earthquake's alerts and updates, each with its forecast."""
        import_parts()
        columns = ("alert_s", "forecast", "audience", "alert_id", "status")
        alerts = self.large("alerts").cells(event_id, columns, network)
        cancelled = {alert_id for *_, alert_id, status in alerts if status == "cancel"}
        return [
            Notice(
                float(alert_s), Forecast.model_validate(json.loads(forecast)), audience, alert_id in cancelled
            )
            for alert_s, forecast, audience, alert_id, status in alerts
            if status != "cancel"
        ]

    def assess(
        self,
        network: str,
        event_id: str,
        places: Places,
        user: str | None = None,
        shaking: Shaking | None = None,
    ) -> Assessment:
        """Score an earthquake's alerts at any places, just as the run scored its sites."""
        users = self.world.users
        return Assessment.of(
            shaking or self.shaking(event_id, places),
            places,
            self.notices(network, event_id),
            users[user or next(iter(users))],
            Reach(self.design(network).delivery),
        )

    def _table(self, name: str) -> pd.DataFrame:
        if name not in self._tables:
            path = self._path_of(name)
            with self.in_place():
                table = read_table(path)
            self._tables[name] = table
        return self._tables[name]

    def _path_of(self, name: str) -> Path:
        if name not in self.tables:
            raise refuse(f"has no table called {name!r}", did_you_mean(name, self.tables), self.path)
        return self.path / f"{name}.csv"

    def _is_in_place(self) -> bool:
        """The same study run again is as good, since its tables are the same to the byte."""
        if _stamp(self.path) == self._stamp:
            return True
        return self._fingerprint is not None and stored_fingerprint(self.path) == self._fingerprint

    @cached_property
    def _twins(self) -> set[str]:
        kinds = (self.networks, self._positions, self.world.sites.names or (), self.world.users)
        return set().union(*map(twins, kinds))

    @cached_property
    def _positions(self) -> dict[str, int]:
        return {event_id: index for index, event_id in enumerate(self._table("events")["event_id"].unique())}


def stored_fingerprint(folder: Path) -> str | None:
    """The fingerprint of the finished run in a folder; None if it holds anything else."""
    try:
        return _read_summary(folder).get("fingerprint")
    except InputError:
        return None


def _stamp(folder: Path) -> tuple[int, bytes] | None:
    """When the summary was written and what it says, which tells one result from the next even by a coarse clock."""
    path = folder / "summary.json"
    try:
        return path.stat().st_mtime_ns, path.read_bytes()
    except OSError:
        return None


def _table_names(folder: Path) -> list[str]:
    return sorted(path.stem for path in folder.glob("*.csv") if not is_litter(path.name))


def _read_summary(folder: Path) -> dict[str, Any]:
    path = folder / "summary.json"
    if not path.is_file():
        if (folder / WORK).is_dir():
            raise refuse(
                "holds a run that did not finish", "Finish it with `eewsim run ... --resume`.", folder
            )
        cause = "is not the folder of a run: it has no summary.json" if folder.exists() else "does not exist"
        raise refuse(cause, "Give the folder that `eewsim run` wrote.", folder)
    try:
        summary = json.loads(path.read_text(encoding="utf-8-sig"))
        stated = int(summary["format"])
    except (OSError, ValueError, KeyError, TypeError) as error:
        raise refuse("is damaged, or is not a run's summary", "Run the study again.", path) from error
    if stated > FORMAT:
        cause = f"format {stated} is newer than eewsim {__version__} knows, which reads format {FORMAT}"
        raise refuse(cause, "Upgrade eewsim.", path)
    if not isinstance(summary.get("networks"), dict) or not (folder / "events.csv").is_file():
        raise refuse("is not the folder of a whole run", "Give the folder that `eewsim run` wrote.", folder)
    return dict(summary)


def earlier_physics(run: Run, what: str) -> list[Problem]:
    """A warning, if another release's model made a run's tables, that `what` is made again by today's."""
    if (version := run.summary.get("version")) in SAME_PHYSICS:
        return []
    cause = f"was stored by eewsim {version}: {what} are those of today's model, not those behind its tables"
    return [Problem(cause, "Run its scenario.yaml again to make them agree.", run.path)]
