"""How time and memory grow with earthquakes, stations, people and workers. Each figure is of a whole command."""

import json
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import NamedTuple

import numpy as np
import rasterio

JAPAN = Path(__file__).resolve().parents[2] / "shared" / "data" / "stations" / "japan_sitepub_all_en.csv"
LINK = {"latency_s": {"median": 0.8, "sigma": 0.5}, "packet_s": 1.0, "loss": 0.01}
LAUNCHER = """
import resource, subprocess, sys
subprocess.run(sys.argv[1:], check=True, capture_output=True)
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""
"""A process inherits its parent's peak memory, so each command is started by this small one."""


class Cost(NamedTuple):
    wall_s: float
    peak_mb: float


def command(*words: object) -> Cost:
    started_s = time.perf_counter()
    peak = subprocess.check_output(
        [sys.executable, "-c", LAUNCHER, sys.executable, "-m", "eewsim", *map(str, words)]
    )
    return Cost(time.perf_counter() - started_s, int(peak) / (2**20 if sys.platform == "darwin" else 2**10))


def study(folder: Path, keys: dict, *flags: object) -> Cost:
    (folder / "study.yaml").write_text(json.dumps(keys))
    return command("run", folder / "study.yaml", "-o", folder / "study", "--force", *flags)


def square(count: int, half_deg: float = 1.8) -> dict:
    """Earthquakes in the middle of a 25 km grid, so that a wider grid meets the very same ones."""

    def box(half: float) -> dict:
        return {"west": -half, "south": -half, "east": half, "north": half}

    quakes = {"kind": "area", "count": count, "magnitude": {"min": 5, "max": 7.5}, "region": box(0.8)}
    grid = {"kind": "grid", "spacing_km": 25, "on_land": False, "telemetry": LINK}
    return {
        "region": box(half_deg),
        "population": "none",
        "earthquakes": [quakes],
        "networks": {"grid": {"stations": [grid]}},
    }


def japan(folder: Path) -> dict:
    """An M9 under Japan's 1,749 stations, with a million cells of people."""
    layout = {"width": 1000, "height": 1000, "count": 1, "dtype": "float32", "crs": "EPSG:4326"}
    corner = rasterio.Affine(0.008, 0, 135, 0, -0.008, 42)
    with rasterio.open(folder / "people.tif", "w", driver="GTiff", transform=corner, **layout) as raster:
        raster.write(np.full((1, 1000, 1000), 100, np.float32))
    quake = {"kind": "event", "name": "m9", "lat": 38.1, "lon": 142.9, "depth_km": 24, "magnitude": 9.0}
    return {
        "profile": "japan",
        "population": {"file": "people.tif"},
        "earthquakes": [quake | {"strike_deg": 195, "dip_deg": 13, "rake_deg": 90, "tectonic": "interface"}],
        "algorithm": {"any_of": ["epic", "plum"]},
        "networks": {"japan": {"stations": [{"kind": "file", "file": str(JAPAN), "telemetry": LINK}]}},
    }


def main(folder: Path) -> None:
    def tables(keys: dict, workers: int = 1) -> Cost:
        return study(folder, keys, "--no-figures", "--workers", workers)

    few, many, wide = tables(square(150)), tables(square(1500)), tables(square(150, 1.8 * 10**0.5))
    print(
        f"150 earthquakes: {few.wall_s:.1f} s, {few.peak_mb:.0f} MB; 1,500: {many.wall_s:.1f} s, {many.peak_mb:.0f} MB"
    )
    print(f"Ten times the stations over ten times the area: {wide.wall_s / few.wall_s:.2f} times as long")
    minute = square(round(1500 * 60 / many.wall_s))
    one_s, two_s = tables(minute).wall_s, tables(minute, workers=2).wall_s
    print(f"One worker: {one_s:.1f} s; two: {two_s:.1f} s, {one_s / two_s:.2f} times as fast")
    with ThreadPoolExecutor() as pool:  # a shared machine's two cores may be worth less than two
        words = "run", folder / "study.yaml", "--no-figures", "--workers", 1, "-o"
        both_s = max(pool.map(lambda name: command(*words, folder / name).wall_s, "ab"))
    print(f"The machine's own limit, from two such runs at once: {2 * one_s / both_s:.2f}", flush=True)
    if JAPAN.is_file():
        cost = study(folder, japan(folder), "--workers", 1)
        print(
            f"Japan, an M9, a million cells, with maps and report: {cost.wall_s:.1f} s, {cost.peak_mb:.0f} MB"
        )
