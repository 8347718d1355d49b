"""Draw maps from a stored run, or from a scenario."""

import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from eewsim.analysis.layers.choice import few_of
from eewsim.analysis.layers.grid import Grid
from eewsim.analysis.layers.mapped_run import frame_of, require_known
from eewsim.api.running import ScenarioLike, checked_world, loaded_from, opened
from eewsim.earth.sources.earthquake import Earthquake
from eewsim.earth.sources.seismicity import Earthquakes, FixedSource
from eewsim.errors import Warn, refuse, warn_in_python
from eewsim.execution.running import Progress, only_networks, output_folder, run_world
from eewsim.paths import PathLike, user_path
from eewsim.report.publishing import write_figures
from eewsim.report.style import FORMATS
from eewsim.results.output import staged
from eewsim.results.stored import Run, earlier_physics
from eewsim.world.world import World


def draw_maps(
    source: Run | ScenarioLike,
    output: PathLike | None = None,
    *,
    events: Sequence[str] = (),
    sites: Sequence[str] = (),
    networks: Sequence[str] = (),
    user: str | None = None,
    formats: Sequence[str] = ("png",),
    cell_km: float | None = None,
    workers: int | None = None,
    force: bool = False,
    progress: Progress | None = None,
    warn: Warn | None = None,
) -> list[Path]:
    """Draw maps with their GIS layers, and return the paths of the files.

    - `source`: a `Run` or its folder, or a scenario. For a scenario, the earthquakes that are needed are simulated
      first.
    - `output`: the folder for the results. A run's maps go into `maps/` there, by default in the run's own folder.
      For a scenario, a whole run is written, by default to `outputs/<name>-maps`.
    - `events`, `sites`: the earthquakes and sites to map. With neither, the usual maps and figures are drawn.
    - `networks`: the networks to map. The first is the baseline of the maps that compare them.
    - `user`: the user whose thresholds apply. Default: the first.
    - `formats`: any of `"png"`, `"pdf"` and `"svg"`.
    - `cell_km`: the size of a cell. Default: chosen to suit each map.
    - `workers`, `force`, `progress`, `warn`: as in `run`.
    """
    events, sites, networks, formats = (
        list(dict.fromkeys([given] if isinstance(given, str) else given))
        for given in (events, sites, networks, formats)
    )
    for kind in formats:
        if kind not in FORMATS:
            raise refuse(
                f"{kind!r} is not a format of maps", f"Use one of: {', '.join(FORMATS)}.", place="--format"
            )
    written: list[Path] = []

    def draw(run: Run, folder: Path, told: Progress | None = None) -> None:
        chosen = _designs_named(run.world, networks)
        drawn = write_figures(
            run,
            folder,
            formats,
            events=events,
            sites=sites,
            networks=chosen,
            user=user,
            cell_km=cell_km,
            progress=told,
        )
        written.extend(path.relative_to(folder) for path in drawn.paths)

    if isinstance(source, str | os.PathLike) and _names_folder(user_path(source)):
        source = Run(source)
    if isinstance(source, Run):
        (warn or warn_in_python)(earlier_physics(source, "the times of shaking on these maps"))
        folder = opened(source).path if output is None else user_path(output)
        with staged(folder, adding=True) as stage, source.in_place():
            if (folder / "events.csv").is_file() and not folder.samefile(source.path):
                cause = "holds another run, among whose maps these would pass for its own"
                raise refuse(cause, "Choose another folder with -o.", folder)
            draw(source, stage, progress)
        return [folder / path for path in written]

    loaded = loaded_from(source)
    world, text = checked_world(loaded, networks), loaded.resolved_yaml()
    require_known("site", sites, world.sites.names, world.path)
    require_known("user", [] if user is None else [user], world.users, world.path)
    if cell_km is not None:
        Grid(frame_of(world), cell_km)
    if events or sites:  # none of their maps shows false alarms
        world = replace(world, scenario=world.scenario.model_copy(update={"disturbances": None}))
    if events and not sites:
        world = _only_earthquakes(world, events)
        text += f"# {world.notes[-1]}\n"
    folder = output_folder(output, "-".join([world.name, *events, "maps"]))
    (warn or warn_in_python)(world.warnings)

    def finish(run: Run) -> None:
        loaded.store_given(run.path)
        draw(run, run.path)

    run_world(world, text, folder, workers=workers, force=force, progress=progress, finish=finish)
    return [folder / path for path in written]


def _names_folder(path: Path) -> bool:
    return path.is_dir() or not (path.exists() or path.suffix)


def _designs_named(world: World, names: Sequence[str]) -> list[str]:
    """In the order given; the name of a swept network stands for a few of its variants."""
    return [one for name in names for one in few_of(only_networks(world, [name]).designs)]


def _only_earthquakes(world: World, event_ids: Sequence[str]) -> World:
    found: list[Earthquake] = []
    seen = []
    wanted = {one for event_id in event_ids for one in world.named.draws.get(event_id, [event_id])}
    for quake in world.earthquakes:
        seen.append(quake.event_id)
        found += [quake] * (quake.event_id in wanted)
        if len(found) == len(wanted):
            break
    require_known("event", event_ids, seen, world.path)
    note = f"Of the scenario's earthquakes, only these were simulated: {', '.join(map(repr, event_ids))}."
    quakes, scenario = (
        Earthquakes([FixedSource(found)]),
        world.scenario.model_copy(update={"precision": None}),
    )
    return replace(world, scenario=scenario, earthquakes=quakes, notes=[*world.notes, note])
