"""Hold a scenario to the log of a real warning system."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from eewsim.algorithms.presets.building import check_algorithm
from eewsim.api.running import ScenarioLike
from eewsim.errors import Warn, refuse, warn_in_python
from eewsim.execution.running import Progress, output_folder
from eewsim.hindcasting.hindcasting import DEFAULT_DRAWS, hindcast_of, prepare
from eewsim.hindcasting.outcome import Hindcast
from eewsim.paths import PathLike, user_path
from eewsim.results.output import claimed
from eewsim.scenario.loading.given import stored_name
from eewsim.scenario.loading.overrides import Overrides
from eewsim.scenario.loading.reading import LoadedScenario
from eewsim.world.world import load_scenario

if TYPE_CHECKING:
    from pandas import DataFrame


def hindcast(
    scenario: ScenarioLike,
    output: PathLike | None = None,
    *,
    observed: "PathLike | DataFrame | None" = None,
    draws: int = DEFAULT_DRAWS,
    fit: bool = False,
    network: str | None = None,
    overrides: Overrides = (),
    workers: int | None = None,
    force: bool = False,
    figures: bool = True,
    progress: Progress | None = None,
    warn: Warn | None = None,
) -> Hindcast:
    """Simulate the earthquakes in the log of a real warning system, and compare the results with what that system did.

    - `scenario`: a scenario that describes the real network.
    - `output`: the folder for the results. Default: `outputs/<name>-hindcast`.
    - `observed`: the log, as a file or a table. It replaces the scenario's earthquakes. Default: the scenario's own
      catalogue, which must then have `obs_` columns.
    - `draws`: how many times to simulate each earthquake.
    - `fit`: fit the processing time, travel-time errors and availability to the first half of the log, test them on
      the second half, and write them to `fitted.yaml`.
    - `network`: the name of the real network. Default: the first.
    - `overrides`: as in `load_scenario`. They are applied after `observed`.
    - `workers`, `force`, `figures`, `progress`, `warn`: as in `run`.

    The result has the DataFrames `table` (which is `hindcast.csv`), `summary`, `misses`, `earthquakes`, `draws` and
    `fit`. It also has the `fitted` scenario, `notes`, `warnings` and the folder's `path`.
    """
    loaded = _with_log(scenario, observed, overrides)
    folder = output_folder(output, f"{loaded.scenario.name}-hindcast")
    with claimed(folder) as destination:
        destination.require_free(force)
        study = prepare(loaded, network, draws, workers, progress)
        destination.spare([loaded.path, *(path for path in study.world.checksums if not stored_name(path))])
        found = hindcast_of(study, draws, fit, warn or warn_in_python)
        with destination.staged() as stage:
            found.write(stage)
        if figures:
            from eewsim.report.page.hindcast import publish_hindcast

            with destination.staged(adding=True) as stage:  # apart, so that stopping here loses no table
                publish_hindcast(found, stage)
    found.path = folder
    return found


def _with_log(scenario: ScenarioLike, observed: Any, overrides: Overrides) -> LoadedScenario:
    given = [overrides] if isinstance(overrides, str) else overrides
    changes: list[str | tuple[str, Any]] = [*(given.items() if isinstance(given, Mapping) else given)]
    if observed is not None:
        # A path on the command line starts from here, and one in a scenario from the scenario's folder.
        file = user_path(observed).absolute() if isinstance(observed, str | os.PathLike) else observed
        if isinstance(file, Path) and not file.is_file():
            raise refuse("there is no such file", "Check the path.", observed, "--observed")
        changes.insert(0, ("earthquakes", [{"kind": "catalog", "file": file}]))
    if isinstance(scenario, LoadedScenario):
        return scenario.with_overrides(changes, [check_algorithm])
    return load_scenario(scenario, changes)
