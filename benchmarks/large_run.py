"""Peak memory and processor time of each command on a very large run.

python benchmarks/large_run.py SCENARIO [EARTHQUAKES]

The scenario's last group of earthquakes gets that count, 100,000 by default. Only 200 are simulated: each of the others
takes a neighbour's rows under its own id. All else is the real `eewsim run`. It needs about 45 kB of disk for each
earthquake and network.
"""

import subprocess
import sys
import tempfile
from functools import cache
from pathlib import Path

SIMULATED = 200
LAUNCHER = """
import resource, subprocess, sys
subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL)
used = resource.getrusage(resource.RUSAGE_CHILDREN)
print(used.ru_utime + used.ru_stime, used.ru_maxrss)
"""
"""A process inherits its parent's peak memory, so each command is started by this small one."""


def run_with_copies(words: list[str]) -> int:
    import numpy as np

    from eewsim.cli import main
    from eewsim.simulation import tasks

    @cache
    def real(simulator, index: int):
        return tasks.simulated(simulator, [quake := simulator.world.earthquakes[index]]), quake.event_id

    def perform(task, simulator):
        quakes, texts, sums = simulator.world.earthquakes, {}, {}
        named, step = len(simulator.world.named.name_of), max(len(quakes) // SIMULATED, 1)
        for index in range(task.first, task.first + task.size):
            chunk, event_id = real(simulator, index if index < named else index - (index - named) % step)
            own_id = quakes[index].event_id
            for name, text in chunk["texts"].items():
                texts.setdefault(name, []).append(text.replace(event_id, own_id))
            for name, values in chunk["sums"].items():
                sums[name] = sums.get(name, 0.0) + np.array(values)
        return {
            "texts": {name: "".join(parts) for name, parts in texts.items()},
            "sums": {name: values.tolist() for name, values in sums.items()},
        }

    tasks.Task.perform = perform
    return main(["run", *words])


def measure(label: str, *words: object) -> None:
    told = subprocess.check_output([sys.executable, "-c", LAUNCHER, sys.executable, *map(str, words)])
    seconds, peak = map(float, told.split())
    print(
        f"{label:28}{seconds:7.0f} s{peak / (2**20 if sys.platform == 'darwin' else 2**10):8,.0f} MB",
        flush=True,
    )


def main(scenario: Path, count: int, folder: Path) -> None:
    import eewsim

    last = len(eewsim.load_scenario(scenario).scenario.earthquakes) - 1
    run, flags = (
        folder / "run",
        ("--set", f"earthquakes.{last}.count={count}", "--workers", 1, "--no-figures"),
    )
    measure("run --no-figures", __file__, "--copies", scenario, "-o", run, *flags)
    event_id = eewsim.open_run(run).world.earthquakes[count - 1].event_id
    measure("open_run, with its events", "-c", f"import eewsim; eewsim.open_run({str(run)!r}).events")
    measure("report, with all maps", "-m", "eewsim", "report", run)
    measure("map --event", "-m", "eewsim", "map", run, "--event", event_id)
    measure("compare, with itself", "-m", "eewsim", "compare", run, run, "-o", folder / "compared")
    measure("export --event", "-m", "eewsim", "export", run, "--event", event_id, "-o", folder / "exported")
    for name in ("alerts.csv", "measurements.csv", "report.html"):
        print(f"{name:37}{(run / name).stat().st_size / 2**20:8,.0f} MB")


if __name__ == "__main__":
    if sys.argv[1:2] == ["--copies"]:
        sys.exit(run_with_copies(sys.argv[2:]))
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(sys.argv[1]), int(sys.argv[2]) if sys.argv[2:] else 100_000, Path(scratch))
