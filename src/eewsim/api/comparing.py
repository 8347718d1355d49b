"""Compare designs, from a scenario or from stored runs."""

import os
from collections.abc import Mapping, Sequence

from eewsim.analysis.comparison.comparing import Comparison, chosen_baseline, require_real_baseline
from eewsim.analysis.placement.failures import failures_of
from eewsim.api import running
from eewsim.errors import Warn, refuse, warn_in_python
from eewsim.execution.running import Progress, output_folder
from eewsim.paths import PathLike, user_path
from eewsim.results.output import claimed
from eewsim.results.stored import Run
from eewsim.scenario.loading.reading import LoadedScenario

Subject = running.ScenarioLike | Run


def compare(
    subject: Subject | Sequence[Subject],
    output: PathLike | None = None,
    *,
    baseline: str | None = None,
    failures: bool = True,
    workers: int | None = None,
    resume: bool = False,
    force: bool = False,
    figures: bool = True,
    progress: Progress | None = None,
    warn: Warn | None = None,
) -> Comparison:
    """Rank network designs, and give the difference of each from a baseline with its 95% interval.

    - `subject`: a scenario, which is run first, or one or more stored runs, each as a `Run` or as its folder.
    - `output`: the folder for the results. Default: `outputs/<name>-comparison`.
    - `baseline`: the name of the design against which the others are compared. Default: the first.
    - `failures`: whether to estimate what is lost when each station or hub fails.
    - `workers`, `resume`, `force`, `figures`, `progress`, `warn`: as in `run`.

    The result has the DataFrames `table` (which is `comparison.csv`), `ranking`, `pairs`, `sweep`, `costs`,
    `cost_items` and `failures`. It also has a `conclusion` in words, `notes`, `warnings` and the folder's `path`.
    """
    warn = warn or warn_in_python
    alone = isinstance(subject, LoadedScenario | Mapping | Run | str | os.PathLike)
    subjects: list[Subject] = [subject] if alone else list(subject)  # type: ignore[list-item, arg-type]
    scenarios = [item for item in subjects if not isinstance(item, Run) and _is_scenario(item)]
    if not subjects or (scenarios and len(subjects) > 1):
        remedy = (
            "Run each scenario with `eewsim run` and give the folders, or put the networks in one scenario."
        )
        raise refuse("compare takes one scenario, or the folders of runs", remedy)
    if scenarios:
        loaded = running.loaded_from(scenarios[0])
        if baseline is not None and (world := running.checked_world(loaded)).designs:
            require_real_baseline(baseline, [world])  # before the work, not after it
            chosen_baseline(baseline, [design.name for design in world.designs])
        folder = output_folder(output, f"{loaded.scenario.name}-comparison")
        options = {"workers": workers, "resume": resume, "force": force, "progress": progress, "warn": warn}
        runs = [running.run(loaded, folder, figures=False, **options)]  # type: ignore[arg-type]
    else:
        runs = [running.opened(item) for item in subjects]  # type: ignore[arg-type]
        require_real_baseline(baseline, [run.world for run in runs])
        name = "-vs-".join(run.path.resolve().name for run in runs[:3])
        folder = output_folder(output, f"{name}-comparison")
    with claimed(folder) as destination:
        in_a_run = (folder / "events.csv").is_file()
        if in_a_run and [run.path.resolve() for run in runs] != [folder.resolve()]:
            raise refuse(
                "holds a run, which the comparison would replace", "Choose another folder with -o.", folder
            )
        if not in_a_run:
            destination.require_free(force)
        with destination.staged(adding=in_a_run) as stage, running.in_place(runs):
            comparison = Comparison(runs, baseline)
            warn(comparison.warnings)
            if failures:
                comparison.failures, notes = failures_of(comparison.designs)
                comparison.notes += notes
            comparison.write(stage)
        if figures:
            from eewsim.report.figures.comparison import draw_comparison
            from eewsim.report.figures.tradeoff import draw_tradeoff

            # Apart, so that stopping here loses no table.
            with destination.staged(adding=True) as stage, running.in_place(runs):
                draw_comparison(comparison, stage, maps=True)
                if len(runs) == 1:
                    draw_tradeoff(runs[0], stage / "figures")
    comparison.path = folder
    return comparison


def _is_scenario(subject: running.ScenarioLike) -> bool:
    if isinstance(subject, LoadedScenario | Mapping):
        return True
    path = user_path(subject)
    return path.is_file() or (not path.exists() and path.suffix.lower() in (".yaml", ".yml"))
