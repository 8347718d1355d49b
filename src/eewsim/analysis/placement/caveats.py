"""The notes and warnings that must be read with a placement."""

import numpy as np

from eewsim.analysis.placement.benefits import LATEST_S
from eewsim.analysis.placement.drawing import Redrawing
from eewsim.analysis.placement.evaluator import Evaluator
from eewsim.analysis.placement.options import Options
from eewsim.analysis.placement.request import Request
from eewsim.world.assembly.setting import names_of
from eewsim.world.world import FIXED_GROUND_NOTE

CROWDED_KM = 3.0


def note_method(request: Request, redrawing: Redrawing, evaluator: Evaluator, unseen: Evaluator) -> None:
    """Note which earthquakes the search and its test saw, and what that leaves out."""
    note, seen = request.provenance.note, len(evaluator.weights)
    if evaluator.benefits.goal.counts_people:
        world, countries = request.world, request.world.scenario.countries
        where = f" in {names_of(countries)}" if countries else ""
        source = ", by the built-in approximation" * (world.population_source == "built-in")
        note(f"People: {world.population.people.sum():,.0f}{where}{source}.")
    note(f"The search saw {seen:,} earthquakes; the {len(unseen.weights):,} unseen ones have another seed.")
    if evaluator.correction:
        note(
            f"The quick model is fitted to a pilot: {min(request.pilot_earthquakes, seen):,} of the search's "
            "earthquakes, simulated in full on a first placement. It is less sure of any other, "
            "such as the random and gap-filling ones, or the first few stations alone."
        )
    elif request.world.signals != "arrivals":
        note(
            "With no pilot run, the quick model assumes that every location and magnitude is right, "
            "so it may promise far too much."
        )
    if evaluator.benefits.goal.objective == "casualties":
        note(
            "Likely victims are the deaths that PAGER's curves expect with no warning. The share warned is a ceiling: "
            "a warning does not save all whom it reaches."
        )
    if redrawing.has_fixed:
        note(
            "Events and catalogues keep their hypocentres and magnitudes: only their ruptures' unstated details, "
            "shaking, waveforms and delays are fresh. The gain holds for those places, not for others."
        )
    meant = unseen.benefits.meant(unseen.rule.min_magnitude)
    if evaluator.benefits.goal.objective == "alert-time" and np.isinf(unseen.alert_s([])[meant]).any():
        note(f"In the quick model, an earthquake with no alert counts as alerted after about {LATEST_S:g} s.")
    if request.world.scenario.ground == "fixed":
        note(FIXED_GROUND_NOTE)
    if request.world.signals != "waveform":
        note(f"The full simulation has the scenario's `signals: {request.world.signals}`, not waveforms.")


def warn_of_crowding(request: Request, options: Options, chosen: list[int]) -> None:
    """Warn of new stations that stand together: P arrivals count each, but a locator gains little."""
    new = options.points[[index for index in chosen if options.new[index]]]
    crowded = sum(
        (new.distance_km(lat, lon) < CROWDED_KM).sum() > 1 for lat, lon in zip(new.lat, new.lon, strict=True)
    )
    if crowded and not request.settings.min_spacing_km:
        cause = (
            f"{crowded} new stations are within {CROWDED_KM:g} km of one another, "
            "where they locate poorly and may share a disturbance"
        )
        request.provenance.warn(("optimize",), cause, "Spread them with --min-spacing-km.")


def warn_of_cheap_sea(request: Request, options: Options) -> None:
    """Warn where the choice between land and sea is blind to what the sea costs."""
    costs = {item.at_sea: item.cost for item in options.items if item.replaces is None}
    if len(costs) < 2:
        return
    if costs[True] <= costs[False]:
        cause = "a station at sea costs no more than one on land"
        request.provenance.warn(
            ("optimize", "at_sea"), cause, "Give it a sensor or a link with its own `cost`."
        )
    elif request.add is not None:
        cause = f"--add counts a station at sea as one, though it costs {costs[True]:,.10g}, not {costs[False]:,.10g}"
        request.provenance.warn(
            ("optimize", "at_sea"), cause, "Use --budget to weigh its gain against its cost."
        )


def warn_of_old_links(request: Request, options: Options, chosen: list[int]) -> None:
    """Warn if new stations get the very link that the budget replaces elsewhere."""
    items = [options.items[index] for index in chosen]
    new = {item.station.link_name for item in items if item.replaces is None}
    for item in items if request.settings.telemetry is None else ():
        if item.replaces is not None and (old := request.design.stations[item.replaces].link_name) in new:
            cause = f"new stations get the link {old}, from which other stations are upgraded"
            remedy = f"The money may go further with --set optimize.telemetry={item.station.link_name}."
            request.provenance.warn(("optimize",), cause, remedy)
            return
