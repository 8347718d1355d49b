"""Run a scenario, and open a stored run."""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from functools import partial

from eewsim.analysis.comparison import write_tables
from eewsim.errors import Warn, warn_in_python
from eewsim.execution.checking import notes_for, warnings_for
from eewsim.execution.running import Progress, only_networks, output_folder, run_world
from eewsim.paths import PathLike
from eewsim.results.stored import Run
from eewsim.scenario.loading.reading import LoadedScenario, Written
from eewsim.world.world import World, build_world, load_scenario

ScenarioLike = LoadedScenario | Written
RunLike = Run | PathLike


def run(
    scenario: ScenarioLike,
    output: PathLike | None = None,
    *,
    networks: Sequence[str] = (),
    workers: int | None = None,
    scheduler: str | None = None,
    resume: bool = False,
    force: bool = False,
    figures: bool = True,
    progress: Progress | None = None,
    warn: Warn | None = None,
) -> Run:
    """Simulate every network of a scenario, store the results in a folder, and return them as a `Run`.

    - `scenario`: a YAML file, a dict of the same keys, or what `load_scenario` returned.
    - `output`: the folder for the results. Default: `outputs/<name>`.
    - `networks`: the names of the networks to simulate. Default: all.
    - `workers`: how many processes to use. Default: one for each core.
    - `scheduler`: the address of a Dask scheduler whose workers should do the work.
    - `resume`: finish a run that was stopped, instead of starting again.
    - `force`: replace earlier results in the folder.
    - `figures`: whether to draw the maps and figures and write the report.
    - `progress`: a function that is called with the work done and the total, as two numbers.
    - `warn`: a function that is called with a list of the things that look wrong with the input. Without it, each
      is issued as an `InputWarning`.
    """
    loaded = loaded_from(scenario)
    world = checked_world(loaded, networks)
    warn = warn or warn_in_python
    warn(world.warnings)
    return run_world(
        world,
        loaded.resolved_yaml(),
        output_folder(output, world.name),
        workers=workers,
        scheduler=scheduler,
        resume=resume,
        force=force,
        progress=progress,
        warn=warn,
        finish=partial(_finish, loaded=loaded, figures=figures),
    )


def open_run(folder: PathLike) -> Run:
    """Open the results of a run or a replay that are stored in `folder`."""
    return Run(folder)


def opened(run: RunLike) -> Run:
    """A run or its folder as a `Run` whose files are still its own."""
    stored = run if isinstance(run, Run) else Run(run)
    stored.require_in_place()
    return stored


@contextmanager
def in_place(runs: Sequence[Run]) -> Iterator[None]:
    """Refuses if any of the runs is replaced before a block that reads them has ended."""
    with ExitStack() as stack:
        for stored in runs:
            stack.enter_context(stored.in_place())
        yield


def loaded_from(scenario: ScenarioLike) -> LoadedScenario:
    return scenario if isinstance(scenario, LoadedScenario) else load_scenario(scenario)


def checked_world(loaded: LoadedScenario, networks: Sequence[str] = ()) -> World:
    """The scenario's world with the chosen networks, and all that `check` would say of it."""
    world = only_networks(build_world(loaded), [networks] if isinstance(networks, str) else networks)
    return replace(world, warnings=warnings_for(world), notes=notes_for(world))


def _finish(stored: Run, loaded: LoadedScenario, figures: bool) -> None:
    loaded.store_given(stored.path)
    write_tables(stored, stored.path)
    if figures:
        illustrate(stored)


def illustrate(stored: Run) -> None:
    """Add the maps, the figures and the report to a run that is not yet in place."""
    from eewsim.api.reporting import publish

    publish(stored, stored.path)
