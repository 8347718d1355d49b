"""Export a run's synthetic records."""

import shutil
from collections.abc import Callable, Sequence
from itertools import count
from pathlib import Path

import pandas as pd

from eewsim.api.running import RunLike, opened
from eewsim.errors import Problem, Warn, refuse, warn_in_python
from eewsim.execution.exporting import Exporter, left_out, require_waveforms
from eewsim.execution.running import Progress, only_networks
from eewsim.paths import PathLike, user_path
from eewsim.results.output import claimed, contents
from eewsim.results.stored import earlier_physics
from eewsim.simulation.tables import write_table


def export(
    run: RunLike,
    output: PathLike,
    *,
    events: Sequence[str] = (),
    networks: Sequence[str] = (),
    playback: bool = False,
    force: bool = False,
    progress: Progress | None = None,
    announce: Callable[[int, float], None] | None = None,
    warn: Warn | None = None,
) -> pd.DataFrame:
    """Write a run's synthetic records as miniSEED and StationXML, and its alerts as QuakeML and CAP.

    - `run`: a `Run` or its folder.
    - `output`: the folder to write to. Each earthquake gets `<network>/<event_id>/` in it.
    - `events`, `networks`: the earthquakes and networks to export. Default: all.
    - `playback`: write the packets that reached the centre, in their order of arrival, instead of what the sensors
      saw. A log to fill in for `hindcast` is written too.
    - `announce`: a function that is called before the work starts, with the number of folders and roughly how many
      bytes they will take.
    - `force`, `progress`, `warn`: as in `run`.

    The result is a table with the `network`, `event_id`, number of `stations` and `folder` of each earthquake.
    """
    stored, output = opened(run), user_path(output)
    require_waveforms(stored)
    warnings = earlier_physics(stored, "the exported waveforms")
    if playback and (disturbances := stored.world.scenario.disturbances) and disturbances.local:
        warnings.append(Problem("a playback lacks the run's local disturbances, so its alerts may differ"))
    events, networks = (
        [names] if isinstance(names, str) else list(dict.fromkeys(names)) for names in (events, networks)
    )
    designs = only_networks(stored.world, networks).designs
    warnings += [problem for design in designs for problem in left_out(design)]
    (warn or warn_in_python)(warnings)
    for event_id in events:
        stored.earthquake(event_id)  # refuses an unknown one
    events = events or stored.table("events")["event_id"].unique().tolist()
    exporters = [Exporter(stored, design.name, playback) for design in designs]
    jobs = [
        (exporter, event_id, output / exporter.folder(event_id))
        for exporter in exporters
        for event_id in events
    ]
    size_bytes, rows = sum(exporter.size_bytes(events) for exporter in exporters), []
    with claimed(output) as destination:
        if not force and (taken := next((folder for _, _, folder in jobs if any(contents(folder))), None)):
            raise refuse(
                "exists already", "Add --force to replace it, or choose another folder with -o.", taken
            )
        folders = {folder for _, _, folder in jobs}
        earlier = {name for name in destination.ours if not folders.isdisjoint((output / name).parents)}
        with destination.staged(adding=True) as stage:
            if size_bytes > (free := shutil.disk_usage(stage).free):
                cause = f"has {free / 1e9:,.1f} GB free, and the export would take about {size_bytes / 1e9:,.1f} GB"
                raise refuse(cause, "Choose some earthquakes with --event, or another place with -o.", output)
            if announce:
                announce(len(jobs), size_bytes)
            for exporter, event_id, folder in jobs:
                rows.append((exporter.design.name, event_id, exporter.write(event_id, stage), folder))
                if progress:
                    progress(len(rows), len(jobs))
            for exporter in exporters if playback else ():
                write_table(stage / _free_log(output, exporter.folder(events[0]).parent), exporter.log)
            stale = earlier - set(contents(stage))
        for name in stale:  # such as waveforms.mseed, which a replay would mix with a playback
            (output / name).unlink()
    return pd.DataFrame(rows, columns=["network", "event_id", "stations", "folder"])


def _free_log(output: Path, network: Path) -> Path:
    """An earlier log may have been filled in, so it is never replaced."""
    logs = (network / f"observed{f'-{number}' * (number > 1)}.csv" for number in count(1))
    return next(log for log in logs if not (output / log).exists())
