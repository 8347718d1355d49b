"""How far a run's magnitudes rest on S waves that stations took for P, as noisy sensors do."""

import pandas as pd

from eewsim.results.stored import Run
from eewsim.scoring.intervals import weighted_mean
from eewsim.simulation.tables import read_table

NOTABLE_SHARE = 0.1
"""Above this share of its alerts, a design's magnitude error is not taken at face value."""


def s_wave_shares(run: Run) -> dict[str, float]:
    """By network: of the alerts that have a magnitude, the share for which half or more of the picks were of S."""
    if run.summary["signals"] == "arrivals" or "measurements" not in run.tables:
        return {}
    # Phones are sized by whichever wave has passed them.
    crowds = [design.name for design in run.world.designs if design.has_phones]
    keys, counts = ["network", "event_id"], []
    for picks in run.large("measurements").pieces((*keys, "phase", "used")):
        used = picks[picks["used"].astype(bool) & ~picks["network"].isin(crowds)]
        counts.append(used[keys].assign(of_s=used["phase"] == "S", picks=1).groupby(keys).sum())
    sized = read_table(run.path / "events.csv", (*keys, "final_magnitude")).dropna()
    sums = pd.concat(counts).reset_index().merge(sized[keys]).groupby(keys).sum()
    on_s = 2 * sums["of_s"] >= sums["picks"]
    return {
        str(network): weighted_mean(
            own.to_numpy(float), run.world.named.once(own.index.get_level_values("event_id"))
        )
        for network, own in on_s.groupby(level="network")
    }


def s_wave_caution(name: str, share: float) -> str:
    """A sentence for a design whose magnitudes often come from S waves. Empty for any other."""
    if not share > NOTABLE_SHARE:
        return ""
    return (
        f"In {share:.0%} of the alerts of “{name}”, half or more of the picks were S waves taken for P. "
        "Relations for P do not hold for those, so a small magnitude error is not a sign of accuracy."
    )
