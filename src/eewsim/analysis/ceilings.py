"""Final magnitudes that stand at the most that their method can tell."""

from eewsim.algorithms.presets.building import is_ideal
from eewsim.results.stored import Run


def ceiling_cautions(run: Run) -> list[str]:
    """A sentence for each network with such an estimate. Runs of earlier releases do not say."""
    if "events" not in run.tables or "at_ceiling" not in (events := run.table("events")):
        return []
    flags = events["at_ceiling"].dropna().astype(bool).groupby(events["network"], sort=False)
    return [
        f"In {own.sum():,} of the {own.size:,} alerts of “{name}”, the final magnitude is at or above the largest "
        "for which its method is valid, so the earthquake may well be larger than estimated. "
        "See at_ceiling in events.csv."
        for name, own in flags
        if own.any()
    ]


def ideal_notes(run: Run) -> list[str]:
    """A sentence for each design that has the preset `ideal`."""
    notes = []
    for name in (d.name for d in run.world.designs if is_ideal(d.algorithm, run.world.signals)):
        share = run.summary["networks"][name].get("timely_share")
        warns = "" if share is None else f" It warns {share:.0%} of strongly shaken people in time."
        if run.world.signals == "arrivals":
            warns += " The others may beat it, since `signals: arrivals` tells them the final magnitude." * (
                len(run.networks) > 1
            )
        notes.append(
            f"{name} is an upper bound, and is not ranked: it needs no stations, and is told the true rupture "
            f"as it grows.{warns}"
        )
    return notes
