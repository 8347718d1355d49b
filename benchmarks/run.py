"""`make bench`: eewsim against its baselines, in one run on one core. `ARGS=--scaling` adds more."""

import os
import platform
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import baselines
import decisions
import numpy as np
import scaling
from baselines import RATE_HZ, cpu_s
from disturbances import simulated_years_per_second

import eewsim
from eewsim.analysis.layers.mapped_run import MappedRun
from eewsim.analysis.layers.network import Coverage
from eewsim.analysis.layers.region import region_layers
from eewsim.processing.picker import StaLta
from eewsim.processing.record import LEAD_S, Record
from eewsim.processing.windows import in_windows
from eewsim.simulation.simulator import Simulator
from eewsim.simulation.tasks import tasks_of
from eewsim.world.world import build_world

ROOT = Path(__file__).resolve().parents[1]
REAL = ROOT.parent / "shared" / "acceptance" / "socal-real.yaml"
SCENARIO = REAL if REAL.is_file() else ROOT / "scenarios" / "demo.yaml"


def earthquake_timer(*overrides: str) -> Callable[[], float]:
    """From drawing the rupture to the rows of every table, for one earthquake in one design."""
    world = build_world(eewsim.load_scenario(SCENARIO, overrides))
    simulator, tasks = Simulator(world), list(tasks_of(world))

    def timed() -> float:
        started_s = time.process_time()
        for task in tasks:
            task.perform(simulator)
        return (time.process_time() - started_s) / len(world.earthquakes) / len(world.designs)

    return timed


def map_cell_s(folder: Path) -> dict[str, float]:
    run = eewsim.run(
        eewsim.load_scenario(SCENARIO, ["signals=arrivals"]), folder / "maps", figures=False, workers=1
    )
    mapped_run, network = MappedRun(run), run.networks[0]
    by_epicentre_s = (
        cpu_s(lambda: Coverage(mapped_run, network).alert_s) / Coverage(mapped_run, network).alert_s.size
    )
    cells = region_layers(mapped_run, [network])[network][0].values.size
    regional_s = cpu_s(lambda: region_layers(MappedRun(run), [network]), 3)
    count = len(run.world.earthquakes)
    return {
        "alert time by epicentre": by_epicentre_s,
        "regional warning, for each earthquake": regional_s / cells / count,
        f"regional warning, for all {count} earthquakes": regional_s / cells,
    }


def kernel_sample_s() -> float:
    """The baseline's chain through the functions that a run uses. The trigger has a high-pass of its own besides."""
    records = [
        Record(0.0, RATE_HZ, "acceleration", row[None].astype(np.float32)) for row in baselines.records()
    ]
    trigger = StaLta()

    def process() -> None:
        for _, windows in in_windows([(record, LEAD_S) for record in records], records[0].end_s - LEAD_S):
            windows.trace(windows.ends, "displacement")
            windows.trace(windows.ends, "velocity", lowpass_hz=3.0)
        trigger.samples_of_each(records)

    return cpu_s(process, 100) / (baselines.TRACES * baselines.SAMPLES)


def side_by_side(ours: Callable[[], float], baseline: Callable[[], float], turns: int) -> tuple[float, float]:
    """The least of each, timed in turn, since a shared machine's speed drifts."""
    rounds = [(ours(), baseline()) for _ in range(turns)]
    return min(one for one, _ in rounds), min(other for _, other in rounds)


def show(what: str, ours: float, baseline: float, unit: str, against: str) -> None:
    scale = {"ms": 1e3, "µs": 1e6, "ns": 1e9}[unit]
    print(
        f"| {what} | {ours * scale:.3g} {unit} | {against}: {baseline * scale:,.1f} {unit} | {baseline / ours:,.1f} |",
        flush=True,
    )


def processor() -> str:
    info = Path("/proc/cpuinfo")
    names = (
        [line.split(":")[1].strip() for line in info.read_text().splitlines() if "model name" in line]
        if info.exists()
        else []
    )
    return names[0] if names else platform.processor()


def main() -> None:
    print(f"{processor()}, {os.cpu_count()} cores, Python {platform.python_version()}, {SCENARIO.name}")
    print("Processor time on one core, the least of several repeats after a warm-up.\n")
    print("| Work | eewsim | Baseline | Times faster |\n|---|---|---|---|")
    timings = side_by_side(earthquake_timer(), baselines.obspy_earthquake_s, 4)
    show("Earthquake, waveforms", *timings, "ms", "ObsPy processing alone")
    ours_s, taup_s = side_by_side(
        earthquake_timer("signals=arrivals", "population=none"), baselines.taup_earthquake_s, 12
    )
    show("Earthquake, arrivals", ours_s, taup_s, "ms", "two TauP calls")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for what, ours_s in map_cell_s(folder).items():
            show(f"Map cell, {what}", ours_s, taup_s, "µs", "two TauP calls")
        show(
            "Processing, a sample",
            *side_by_side(kernel_sample_s, baselines.scipy_sample_s, 12),
            "ns",
            "batched SciPy",
        )
        print(f"\nDisturbances: {simulated_years_per_second():.2g} simulated years a second")
        print(f"eewsim --help: {min(scaling.command('--help').wall_s for _ in range(5)):.2f} s")
        for scenario in dict.fromkeys((ROOT / "scenarios" / "demo.yaml", SCENARIO)):
            runs = [
                scaling.command("run", scenario, "-o", folder / "run", "--force", "--workers", 1)
                for _ in range(2)
            ]
            print(
                f"eewsim run {scenario.name}, with figures: {runs[-1].wall_s:.1f} s, {runs[-1].peak_mb:.0f} MB"
            )
        decisions.main(SCENARIO, folder)
        if "--scaling" in sys.argv:
            scaling.main(folder)


if __name__ == "__main__":
    main()
