"""Find where new stations, or faster links, would help most."""

from typing import TYPE_CHECKING

from eewsim.analysis.placement.outcome import Placement
from eewsim.analysis.placement.placing import place
from eewsim.analysis.placement.request import read_request
from eewsim.api.running import ScenarioLike, loaded_from
from eewsim.errors import Warn, refuse, warn_in_python
from eewsim.execution.running import Progress, output_folder
from eewsim.paths import PathLike, user_path
from eewsim.results.output import claimed
from eewsim.scenario.loading.given import stored_name, tree_of
from eewsim.scenario.schema.optimization import Objective

if TYPE_CHECKING:
    from pandas import DataFrame


def optimize(
    scenario: ScenarioLike,
    output: PathLike | None = None,
    *,
    add: int | None = None,
    budget: float | None = None,
    objective: Objective | None = None,
    network: str | None = None,
    from_nothing: bool | None = None,
    candidates: "PathLike | DataFrame | None" = None,
    exclude: "PathLike | DataFrame | None" = None,
    min_spacing_km: float | None = None,
    warning_s: float | None = None,
    workers: int | None = None,
    force: bool = False,
    figures: bool = True,
    progress: Progress | None = None,
    warn: Warn | None = None,
) -> Placement:
    """Find where new stations or faster links would help most, and confirm the gain on fresh earthquakes.

    - `scenario`: a YAML file, a dict of the same keys, or what `load_scenario` returned.
    - `output`: the folder for the results. Default: `outputs/<name>-placement`.
    - `add`: how many stations to place.
    - `budget`: the money to spend on stations and links, instead of `add`.
    - `network`: the name of the network to improve. Default: the first.
    - `candidates`, `exclude`: the places where a station may go, and the areas where none may. Each is a file or a
      table.
    - `objective`, `from_nothing`, `min_spacing_km`, `warning_s`: as the keys under the scenario's `optimize`. Any
      argument that you give overrides its key there.
    - `workers`, `force`, `figures`, `progress`, `warn`: as in `run`.

    The result has the tables `added_stations`, `upgraded_stations`, `gains` and `confirmation`. It also has the
    confirmed gain in words as `sentence`, with `notes`, `warnings` and the folder's `path`.
    """
    loaded = loaded_from(scenario)
    if workers is not None and workers < 1:
        raise refuse("must be 1 or more", "Leave it out to use all cores.", place="--workers")
    files = {"candidates": candidates, "exclude": exclude}
    flags = {
        "budget": budget,
        "objective": objective,
        "from_nothing": from_nothing,
        "min_spacing_km": min_spacing_km,
        "warning_s": warning_s,
    }
    given: dict[str, object] = {name: value for name, value in flags.items() if value is not None}
    for name, file in files.items():
        if file is not None:
            path = tree_of(file, loaded.path, ("optimize", name, "file")).text
            given[name] = {"file": str(user_path(path).resolve())}
    folder = output_folder(output, f"{loaded.scenario.name}-placement")
    with claimed(folder) as destination:
        destination.require_free(force)
        request = read_request(loaded, network, add, given)
        destination.spare(path for path in request.world.checksums if not stored_name(path))
        with destination.staged() as stage:
            loaded.store_given(stage, request.changes)
            placement = place(request, stage, workers, progress)
        if figures:
            from eewsim.report.maps.placement import draw_placement

            with destination.staged(adding=True) as stage:  # apart, so that stopping here loses no table
                draw_placement(placement, stage)
    placement.path = folder
    (warn or warn_in_python)(placement.warnings)
    return placement
