"""Fit regional magnitude relations to stored runs and replays."""

import math
import os
from collections.abc import Sequence

from eewsim.api.running import RunLike, in_place, opened
from eewsim.calibration.calibrating import Calibration, calibrate_runs
from eewsim.errors import refuse
from eewsim.execution.running import Progress, output_folder
from eewsim.paths import PathLike
from eewsim.results.output import claimed
from eewsim.results.stored import Run


def calibrate(
    runs: RunLike | Sequence[RunLike],
    output: PathLike | None = None,
    *,
    stations: int = 10,
    max_km: float = 100.0,
    min_magnitude: float | None = None,
    max_magnitude: float | None = None,
    search: bool = True,
    force: bool = False,
    figures: bool = True,
    progress: Progress | None = None,
) -> Calibration:
    """Fit relations between magnitude and Pd, tau_c and tau_p, and write them as a preset that a scenario can use.

    - `runs`: one or more runs or replays, each as a `Run` or as its folder.
    - `output`: the folder for the results. Default: `outputs/<first run>-calibration`.
    - `stations`, `max_km`: each earthquake's measures are averaged over this many of its nearest stations, within
      this distance.
    - `min_magnitude`, `max_magnitude`: leave out smaller or larger earthquakes.
    - `search`: whether to try other filter corners and window lengths. This needs the waveforms.
    - `force`, `figures`, `progress`: as in `run`.

    The result has the DataFrames `relations`, `events`, `stations`, `search` and `scores`. It also has the `preset`
    as a dict, `notes` and the folder's `path`.
    """
    given = [runs] if isinstance(runs, Run | str | os.PathLike) else list(runs)
    least = -math.inf if min_magnitude is None else min_magnitude
    most = math.inf if max_magnitude is None else max_magnitude
    if not given:
        raise refuse("there is nothing to calibrate on", "Give the folders of runs or replays.")
    if not stations >= 1:
        raise refuse(f"{stations} stations give no mean", "Give 1 or more.", place="--stations")
    if not 0 < max_km <= 1000:
        raise refuse(f"{max_km:g} km is out of range", "Give a distance up to 1000.", place="--max-km")
    if not least < most:
        raise refuse("is not below --max-magnitude", "Give a range of magnitudes.", place="--min-magnitude")
    stored = [opened(run) for run in given]
    folder = output_folder(output, f"{stored[0].path.resolve().name}-calibration")
    with claimed(folder) as destination:
        if (folder / "events.csv").is_file():
            raise refuse(
                "holds a run, which the calibration would replace", "Choose another folder with -o.", folder
            )
        destination.require_free(force)
        with destination.staged() as stage, in_place(stored):
            calibration = calibrate_runs(stored, stations, max_km, (least, most), search, progress)
            calibration.write(stage)
            if figures:
                from eewsim.report.figures.calibration import draw_calibration

                draw_calibration(calibration, stage)
    calibration.path = folder
    return calibration
