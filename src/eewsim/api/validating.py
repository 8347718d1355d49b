"""Hold the simulator against published figures and real records."""

import os
from collections.abc import Sequence

from eewsim.execution.running import Progress, output_folder
from eewsim.paths import PathLike, user_path
from eewsim.results.output import staged
from eewsim.validation.validating import Validation, run_validation


def validate(
    records: PathLike | Sequence[PathLike] | None = None,
    output: PathLike | None = None,
    *,
    logs: PathLike | None = None,
    seed: int = 1,
    quick: bool = False,
    workers: int | None = None,
    force: bool = False,
    figures: bool = True,
    progress: Progress | None = None,
) -> Validation:
    """Check the simulator against published figures and real data. A figure that it misses is reported, and raises no
    error.

    - `records`: a folder of one earthquake's real records, a folder of such folders, or a list of either.
    - `output`: the folder for the results. Default: `outputs/validation`.
    - `logs`: a folder that holds a folder for each real warning system, with its `scenario.yaml` and `events.csv`.
    - `seed`: the seed from which the earthquakes are drawn.
    - `quick`: simulate fewer earthquakes, which gives rougher figures.
    - `workers`, `force`, `figures`, `progress`: as in `run`.

    The result has the DataFrame `table` (which is `validation.csv`), `notes` and the folder's `path`.
    """
    roots = [records] if isinstance(records, str | os.PathLike) else list(records or ())
    folder = output_folder(output, "validation")
    with staged(folder, force) as stage:
        validation = run_validation(
            [user_path(root) for root in roots],
            None if logs is None else user_path(logs),
            seed,
            quick,
            workers,
            progress,
        )
        validation.write(stage)
        if figures:
            from eewsim.report.figures.validation import draw_validation

            draw_validation(validation, stage)
    validation.path = folder
    return validation
