"""Setting the goal of a placement, and choosing the options that serve it best."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from eewsim.analysis.placement.benefits import Benefits, Goal
from eewsim.analysis.placement.evaluator import Evaluator
from eewsim.analysis.placement.options import Options, nearest_km
from eewsim.analysis.placement.request import Request
from eewsim.analysis.placement.search import Search, filling_gaps
from eewsim.earth.sources.earthquake import Earthquake
from eewsim.errors import Problem, refuse
from eewsim.scoring.lives import DEFAULT_WARNING_S


def evaluator_for_goal(
    request: Request, options: Options, quakes: list[Earthquake], tick: Callable[[], None]
) -> Evaluator:
    """An evaluator of the stated objective. By default that is people warned, or alert time if none can be."""
    world, stated = request.world, request.settings.objective
    user, warning_s = next(iter(world.users.values())), request.settings.warning_s
    needs_s = (user.needs_s or DEFAULT_WARNING_S) if warning_s is None else warning_s
    goal = Goal(stated or "people", user.model_copy(update={"needs_s": needs_s}))

    def evaluator_for(goal: Goal) -> Evaluator:
        return Evaluator(request.design, world.signals, options, Benefits(world, quakes, goal, tick))

    if stated == "sites" and not len(world.sites):
        raise refuse("has no sites to warn", "Add `sites`, or choose another --objective.", world.path)
    evaluator = evaluator_for(goal)
    if not evaluator.benefits.meant(evaluator.rule.min_magnitude).any():
        cause = (
            f"every earthquake is below min_magnitude {evaluator.rule.min_magnitude:g}, so none is alerted"
        )
        raise refuse(cause, "Add larger earthquakes, or lower algorithm.min_magnitude.", world.path)
    if goal.objective == "sites" and not evaluator.counted.any():
        request.provenance.note("No site is shaken past the user's threshold, so every earthquake counts.")
        return evaluator_for(replace(goal, every_earthquake=True))
    if goal.objective == "casualties" and len(world.population) and not evaluator.counted.any():
        remedy = "Add larger earthquakes, or use --objective people."
        raise refuse("no earthquake shakes anyone enough to cost a life", remedy, world.path)
    if goal.counts_people and not evaluator.table.any():
        cause = f"nobody who is shaken past the threshold could be warned {needs_s:g} s ahead by any network"
        cause = cause if len(world.population) else "there are no people to warn"
        if stated:
            remedy = "Check `population`, lower --warning-s, or use --objective alert-time."
            raise refuse(cause, remedy, world.path)
        request.provenance.note(f"{cause.capitalize()}, so the objective is the mean alert time.")
        return evaluator_for(replace(goal, objective="alert-time"))
    return evaluator


def choose(request: Request, evaluator: Evaluator, start: Sequence[int] = ()) -> list[int]:
    """The indices of the best options within the limit, the most useful first. `start` is a first guess."""
    search = Search(evaluator, request.limit, request.world.seed)
    chosen = useful = search.in_order(search.best(start))
    if not chosen and not request.design.stations:
        rule = evaluator.rule
        near = f" within {rule.reach_km:g} km of an epicentre" * (request.world.signals != "arrivals")
        cause = f"no network within this limit could alert: that takes {rule.depth} stations{near}"
        remedy = "Add more, or check the candidates, min_spacing_km and the algorithm's min_stations."
        raise refuse(cause, remedy, place="the budget" if request.add is None else "--add")
    if request.add is None:
        if not chosen:
            request.provenance.warnings[Problem("nothing that the budget can buy makes any alert sooner")] = (
                None
            )
        return chosen
    chosen = filling_gaps(
        evaluator.options, nearest_km(request.design, evaluator.options.points), request.limit, useful
    )
    if len(useful) < len(chosen):
        cause = (
            f"only {len(useful)} of the new stations make any alert sooner; the others fill the largest gaps"
        )
        request.provenance.warnings[Problem(cause, "Add earthquakes in more places, or fewer stations.")] = (
            None
        )
    if len(chosen) < request.add:
        cause = (
            f"only {len(chosen)} of the {request.add} stations could be placed while keeping min_spacing_km"
        )
        request.provenance.warnings[Problem(cause, "Lower it, or give more candidates.")] = None
    return chosen
