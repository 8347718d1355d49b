"""Small studies write every table, and each file, column and key of them must be described in the reference."""

import json
import re

import pandas as pd
import pytest
from reference.outputs import SHARED_COLUMNS, names_in, sections
from studies import grid, network, quake, quakes, write_scenario

import eewsim
from eewsim.validation import validating

pytestmark = pytest.mark.slow
QUICKLY = {"figures": False}
TABLES = {name: table for section in sections() for name, table in section.get("files", {}).items()}
OTHERS = [name for section in sections() for name in section["others"]]
NOT_WRITTEN_HERE = {
    "confirmation.csv": {"deaths", "deaths_timely", "sites_shaken", "summed_warning_s"},
    "summary.json": {"precision"},
}
"""What only larger studies or other objectives give."""


@pytest.fixture(scope="module")
def outputs(tmp_path_factory):
    """A folder with the results of each command, under the command's name."""
    folder = tmp_path_factory.mktemp("outputs")
    (folder / "people.csv").write_text("lat,lon,people\n34.5,-118.0,50000\n34.7,-117.7,20000\n")
    common = {
        "population": {"file": "people.csv"},
        "sites": [{"name": "town", "lat": 34.6, "lon": -117.8}],
        "algorithm": {"preset": "epic"},
        "telemetry": {"radio": {"latency_s": 0.5, "cost": {"build": 100, "per_year": 10}}},
        "networks": {"net": network(grid(40, telemetry="radio"))},
    }
    whole = write_scenario(
        folder,
        earthquakes=[quake(draws=2), quakes(12, 4.0, 7.0, annual_rate=1)],
        users={"public": {"protection": [{"warning_s": 5, "share": 0.1}]}, "rail": {"needs_s": 3}},
        disturbances={"years": 1, "local": {"per_station_day": 1, "episodes": 10}},
        sweep={"algorithm.min_stations": [3, 4]},
        **common,
    )
    run = eewsim.run(whole, folder / "run", workers=1, **QUICKLY)
    eewsim.compare(run, folder / "compare", **QUICKLY)
    eewsim.calibrate(run, folder / "calibrate", **QUICKLY)
    chosen = {"events": ["quake"], "networks": run.networks[:1]}
    exported = eewsim.export(run, folder / "export", playback=True, **chosen)
    eewsim.replay(exported["folder"].iloc[0], folder / "replay", **QUICKLY)

    log = run.table("events").query("network == @run.networks[0]")
    log = log[["event_id", "lat", "lon", "depth_km", "magnitude"]].assign(
        obs_alert_s=log["alert_s"] + 1, obs_first_error_km=5.0, time="2020-01-01T00:00:00"
    )
    few = {"search_earthquakes": 20, "pilot_earthquakes": 0, "confirm_earthquakes": 10}
    geometric = write_scenario(
        folder,
        "geometric.yaml",
        earthquakes=[quakes(10, annual_rate=1)],
        signals="arrivals",
        optimize={"candidates": {"spacing_km": 30}, "upgrades": ["fibre"], **few},
        **common | {"telemetry": common["telemetry"] | {"fibre": {"latency_s": 0, "cost": {"build": 1}}}},
    )
    eewsim.hindcast(geometric, folder / "hindcast", observed=log, draws=2, fit=True, workers=1, **QUICKLY)
    eewsim.optimize(geometric, folder / "optimize", budget=450, workers=1, **QUICKLY)
    return folder


def described(file):
    """A pattern for each column that the reference gives a table."""
    table = TABLES[TABLES[file].get("like", file)]
    metrics = "|".join(described("Metrics").values()) if file != "Metrics" else ""
    wild = {"METRIC": rf"({metrics})(\[.*\])?"}
    names = (name for key in table["columns"] for name in names_in(key))
    return {
        name: re.sub(r"[A-Z]+", lambda found: wild.get(found[0], ".+"), re.escape(name)) for name in names
    }


def written(outputs):
    """The columns, or the keys, found in the files of each name."""
    found = {"validation.csv": set(validating.COLUMNS)}
    for path in outputs.glob("*/**/*.csv"):
        if path.parent.name != "inputs":
            found.setdefault(path.name, set()).update(pd.read_csv(path, nrows=0))
    for command in ("run", "replay"):
        summary = json.loads((outputs / command / "summary.json").read_text(encoding="utf-8"))
        found.setdefault("summary.json", set()).update(summary, *summary["networks"].values())
    found["Metrics"] = set(
        pd.read_csv(outputs / "compare" / "comparison.csv").query("user != 'rail'")["metric"]
    )
    return found


def test_every_file_is_described(outputs):
    known = {*TABLES, *OTHERS}
    paths = [path for path in outputs.glob("*/**/*") if path.is_file()]
    assert len(paths) > 60
    assert [path.name for path in paths if not {path.name, f"{path.parent.name}/"} & known] == []


def test_every_column_is_described(outputs):
    for file, columns in written(outputs).items():
        pattern = "|".join([*SHARED_COLUMNS, *described(file).values()])
        assert [column for column in columns if not re.fullmatch(pattern, column)] == [], file


def test_every_described_column_is_written(outputs):
    found = written(outputs)
    assert TABLES.keys() - found.keys() == {"fit_trials.csv"}
    for file, columns in found.items():
        unseen = {
            name
            for name, pattern in described(file).items()
            if not any(re.fullmatch(pattern, column) for column in columns)
        }
        assert unseen == NOT_WRITTEN_HERE.get(file, set()), file
