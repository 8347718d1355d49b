"""What a user waits for: a decision, a sweep, and each preset. The figures are processor time on one core."""

import io
import os
import resource
import subprocess
import sys
import tarfile
import time
from pathlib import Path

import eewsim
from eewsim.algorithms.presets.building import preset_names
from eewsim.simulation.simulator import Simulator
from eewsim.simulation.tasks import simulated
from eewsim.world.world import build_world

ROOT = Path(__file__).resolve().parents[1]
DEMO = ROOT / "scenarios" / "demo.yaml"
RELEASE_1_0_1 = "e158fe8"
SEEDS = (1, 2, 3)
DELIVERIES_S = [0.5, 1.0, 2.0, 4.0, 8.0]
PRESET_EARTHQUAKES = 16


def run_s(scenario: Path, output: Path, *overrides: str, source: Path = ROOT / "src") -> float:
    """The whole command `eewsim run`, without figures, by the release whose source is given."""
    settings = [word for override in overrides for word in ("--set", override)]
    words = ["run", scenario, "-o", output, "--force", "--no-figures", "--workers", "1", *settings]
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    environment = os.environ | {"PYTHONPATH": str(source)}
    subprocess.run([sys.executable, "-m", "eewsim", *words], env=environment, check=True, capture_output=True)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def decision_s(folder: Path) -> list[float]:
    """The demo until its shares are known to 2 points, for each of SEEDS."""
    run_s(DEMO, folder / "decision", "earthquakes.1.count=2")  # compiles
    return [run_s(DEMO, folder / "decision", "precision=0.02", f"seed={seed}") for seed in SEEDS]


def release_1_0_1_s(folder: Path) -> float | None:
    """The 1,500 earthquakes that release 1.0.1 needed for that. None without the repository's history."""
    command = ["git", "-C", str(ROOT), "archive", RELEASE_1_0_1, "src", "scenarios"]
    try:
        archive = subprocess.run(command, check=True, capture_output=True).stdout
    except (OSError, subprocess.CalledProcessError):
        return None
    with tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(folder / "old", filter="data")
    demo, source = folder / "old/scenarios/demo.yaml", folder / "old/src"
    run_s(demo, folder / "old/run", "earthquakes.1.count=10", source=source)  # compiles
    return run_s(demo, folder / "old/run", "earthquakes.1.count=1499", source=source)


def sweep_s(scenario: Path, folder: Path) -> tuple[float, float]:
    """A whole run with each of DELIVERIES_S, and with one delivery."""
    sweep = f"sweep={{delivery.latency_s: {DELIVERIES_S}}}"
    rounds = [(run_s(scenario, folder / "sweep", sweep), run_s(scenario, folder / "sweep")) for _ in range(3)]
    return min(swept_s for swept_s, _ in rounds), min(one_s for _, one_s in rounds)


def preset_costs_s(scenario: Path) -> dict[str, tuple[float, float]]:
    """For each preset, the time of an earthquake and the number of stations whose records it needs."""
    simulators = {
        name: Simulator(build_world(eewsim.load_scenario(scenario, [f"algorithm={{preset: {name}}}"])))
        for name in preset_names()
    }
    every = simulators["epic"].world.earthquakes
    quakes = [every[k * len(every) // PRESET_EARTHQUAKES] for k in range(PRESET_EARTHQUAKES)]
    least_s = {name: [float("inf")] * len(quakes) for name in simulators}
    stations = dict.fromkeys(simulators, 0.0)
    for k, quake in enumerate(quakes):  # the presets take turns, since a shared machine's speed drifts
        for name, simulator in simulators.items():
            stations[name] += len(next(simulator.episodes(quake)).feeds) / len(quakes)
            for _ in range(2):
                started_s = time.process_time()
                simulated(simulator, [quake])
                least_s[name][k] = min(least_s[name][k], time.process_time() - started_s)
    designs = len(simulators["epic"].deployments)
    return {name: (sum(least_s[name]) / len(quakes) / designs, stations[name]) for name in simulators}


def main(scenario: Path, folder: Path) -> None:
    times_s, old_s = decision_s(folder), release_1_0_1_s(folder)
    print(
        f"\nThe demo to a precision of 0.02: {min(times_s):.1f} to {max(times_s):.1f} s over {len(SEEDS)} seeds"
    )
    if old_s:
        print(
            f"Release 1.0.1 for 1,500 earthquakes: {old_s:.0f} s; we take at most {max(times_s) / old_s:.2f} of that"
        )
    swept_s, one_s = sweep_s(scenario, folder)
    print(
        f"Five delivery times: {swept_s:.1f} s, which is {swept_s / one_s:.2f} times one design", flush=True
    )
    costs = preset_costs_s(scenario)
    print("\n| Preset | Stations | An earthquake | Times `epic` |\n|---|--:|--:|--:|")
    for name, (cost_s, stations) in sorted(costs.items(), key=lambda row: row[1]):
        print(f"| `{name}` | {stations:.0f} | {1e3 * cost_s:.0f} ms | {cost_s / costs['epic'][0]:.1f} |")
