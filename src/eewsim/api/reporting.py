"""Write a stored run's report, with the maps and figures that it shows."""

from pathlib import Path

from eewsim.execution.running import Progress
from eewsim.paths import PathLike
from eewsim.report import publishing
from eewsim.report.figures import comparison
from eewsim.report.page.building import FILE, write_page
from eewsim.results.output import staged
from eewsim.results.stored import Run


def write_report(run: Run | PathLike, *, progress: Progress | None = None) -> Path:
    """Draw a run's maps and figures again, write its `report.html`, and return the path of that file.

    - `run`: a `Run`, or the folder of a run or a replay. Nothing else is read, and its tables are not changed.
    - `progress`: a function that is called with the number of maps drawn and the total.
    """
    stored = run if isinstance(run, Run) else Run(run)
    stored.require_in_place()
    with staged(stored.path, adding=True) as stage, stored.in_place():
        publish(stored, stage, progress)
    return stored.path / FILE


def publish(stored: Run, folder: Path, progress: Progress | None = None) -> None:
    """Write each picture once into `folder`, and then the report that holds them."""
    published = publishing.write_figures(stored, folder, progress=progress)
    compared = comparison.write_figures(stored, folder) if len(stored.table("events")) else []
    # A replay does not keep its waveforms, so their figure cannot be drawn again.
    records = (
        sorted(stored.path.glob("figures/replay*.png")) if stored.summary.get("kind") == "replay" else []
    )
    write_page(stored, published, [*records, *compared], folder)
