"""Time the placing of 20 stations from 2,000 candidates over 2,000 earthquakes, the confirmation aside."""

import tempfile
import time
from pathlib import Path

import numpy as np

import eewsim

SCENARIO = """\
region: {west: -120, south: 33, east: -115, north: 36.5}
velocity: hadley-kanamori
earthquakes:
  - {kind: area, count: 2000, magnitude: {min: 5, max: 7.5}, depth_km: {min: 5, max: 15}}
networks:
  today:
    stations: [{kind: grid, spacing_km: 40, telemetry: {latency_s: 0.8, packet_s: 1}}]
optimize: {candidates: {file: candidates.csv}, search_earthquakes: 2000, confirm_earthquakes: 0}
"""


def main() -> None:
    places = np.random.default_rng(1).uniform((33, -120), (36.5, -115), (2000, 2))
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        np.savetxt(folder / "candidates.csv", places, "%.4f", ",", header="lat,lon", comments="")
        (folder / "study.yaml").write_text(SCENARIO, encoding="utf-8")
        wall_s, cpu_s = time.perf_counter(), time.process_time()
        placement = eewsim.optimize(folder / "study.yaml", folder / "out", add=20, figures=False)
        print(
            f"{time.process_time() - cpu_s:.1f} s of processor time, {time.perf_counter() - wall_s:.1f} s elapsed"
        )
    print(placement.gains[["method", "gain", "gain_low", "gain_high"]].to_string(index=False))


if __name__ == "__main__":
    main()
