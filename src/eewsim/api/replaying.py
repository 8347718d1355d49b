"""Replay recorded waveforms."""

import math
from dataclasses import replace
from datetime import datetime
from typing import Any

from eewsim.api.running import ScenarioLike, loaded_from
from eewsim.errors import Warn, refuse, warn_in_python
from eewsim.execution.replaying import replay_world
from eewsim.execution.running import Progress, output_folder
from eewsim.inputs.records.folder import read_records
from eewsim.inputs.records.origins import Origin, parse_time
from eewsim.paths import PathLike, user_path
from eewsim.results.output import claimed
from eewsim.results.stored import Run
from eewsim.scenario.loading.given import stored_name
from eewsim.world.recorded import AS_RECORDED, default_scenario, recorded_world

_LIMITS = {"lat": (-90, 90), "lon": (-180, 360), "depth_km": (-10, 800), "magnitude": (-3, 10)}


def replay(
    folder: PathLike,
    output: PathLike | None = None,
    *,
    algorithm: PathLike | None = None,
    scenario: ScenarioLike | None = None,
    unit: str | None = None,
    min_stations: int | None = None,
    time: str | datetime | None = None,
    lat: float | None = None,
    lon: float | None = None,
    depth_km: float | None = None,
    magnitude: float | None = None,
    force: bool = False,
    figures: bool = True,
    progress: Progress | None = None,
    warn: Warn | None = None,
) -> Run:
    """Send recorded waveforms through a warning network, store the results, and return them as a `Run`.

    - `folder`: the folder that holds one earthquake's records.
    - `output`: the folder for the results. Default: `outputs/replay-<folder>`.
    - `algorithm`: the name of a preset, or a preset file. Default: the scenario's, or else `epic`.
    - `scenario`: a scenario that supplies the velocities, method, links, delivery, sites and people. Without one,
      the velocities are iasp91, there are no delays, and any magnitude raises an alert.
    - `unit`: the unit of the samples in files that state none, such as `"m/s2"`.
    - `min_stations`: how many stations must trigger before an alert.
    - `time`, `lat`, `lon`, `depth_km`, `magnitude`: the true origin, where the folder has none or a wrong one. It
      is used to score the alerts.
    - `force`, `figures`, `progress`, `warn`: as in `run`.
    """
    folder = user_path(folder)
    name = folder.resolve().name or "records"
    with claimed(output_folder(output, f"replay-{name}")) as destination:
        destination.require_free(force)
        loaded = default_scenario() if scenario is None else loaded_from(scenario)
        read = read_records(folder, unit)
        given = {"lat": lat, "lon": lon, "depth_km": depth_km, "magnitude": magnitude}
        origin = _origin(read.data.origin, given | {"time": None if time is None else parse_time(time)})
        world = recorded_world(loaded, read, name, _algorithm_keys(algorithm, min_stations))
        destination.spare(path for path in world.checksums if not stored_name(path))
        (warn or warn_in_python)(world.warnings)
        with destination.staged() as stage:
            loaded.store_given(stage, AS_RECORDED)
            text = loaded.resolved_yaml(AS_RECORDED)
            replayed = replay_world(stage, world, text, read.data, origin, progress)
            if figures:
                from eewsim.report.figures.seismograms import draw_replay

                records = {code: feed.record for code, feed in replayed.items()}
                draw_replay(Run(stage), records, stage / "figures")
        return Run(destination.folder)


def _algorithm_keys(algorithm: PathLike | None, min_stations: int | None) -> dict[str, Any]:
    keys: dict[str, Any] = {} if min_stations is None else {"min_stations": min_stations}
    if algorithm is not None:
        is_file = not isinstance(algorithm, str) or algorithm.endswith((".yaml", ".yml"))
        keys |= {"preset_file": str(user_path(algorithm).resolve())} if is_file else {"preset": algorithm}
    return keys


def _origin(found: Origin | None, given: dict[str, Any]) -> Origin | None:
    """The user's values over those of the folder."""
    given = {name: value for name, value in given.items() if value is not None}
    if found is None and not given:
        return None
    origin = found or Origin("flags")
    if found and given:
        origin = replace(
            found,
            source=f"{found.source} and flags",
            to_the_minute=found.to_the_minute and "time" not in given,
            preliminary=found.preliminary and "time" not in given,
        )
    origin = replace(origin, **given)
    if origin.lat is None or origin.lon is None:
        raise refuse("the origin has no epicentre", "Give both --lat and --lon.")
    for name, (least, most) in _LIMITS.items():
        value = getattr(origin, name)
        if value is not None and not (math.isfinite(value) and least <= value <= most):
            cause = f"the origin's {name} is {value:g}, not from {least} to {most}"
            raise refuse(cause, f"Give --{name.replace('_', '-')}.", place=origin.source)
    return origin
