"""Maps of what one design gains over another, which may belong to another run."""

from collections.abc import Sequence
from pathlib import Path

from eewsim.report.publishing import publish_map
from eewsim.study.layers.difference import difference_layers
from eewsim.study.layers.network import Coverage
from eewsim.study.layers.region import region_layers
from eewsim.study.layers.survey import Survey
from eewsim.study.stored import Run


def draw_difference(
    run: Run,
    network: str,
    baseline_run: Run,
    baseline_network: str,
    folder: Path,
    formats: Sequence[str] = ("png",),
    names: tuple[str, str] | None = None,
) -> list[Path]:
    """Write the maps and their GIS layers into `folder` itself. `names` are what to call the two designs."""
    survey = Survey(run)
    if baseline_run.path == run.path:
        other = survey
        regions = region_layers(survey, [network, baseline_network])
        own_region, baseline_region = regions[network], regions[baseline_network]
    else:
        other = Survey(baseline_run, like=survey)
        own_region = region_layers(survey, [network])[network]
        alike = other.threshold == survey.threshold
        baseline_region = region_layers(other, [baseline_network])[baseline_network] if alike else []
    if names is None and network == baseline_network:
        names = (f"{network} ({run.path.resolve().name})", f"{network} ({baseline_run.path.resolve().name})")
    coverages = Coverage(survey, network), Coverage(other, baseline_network)
    layers = difference_layers(*coverages, own_region, baseline_region, names)
    return [path for layer in layers for path in publish_map(run, layer, folder, formats).paths]
