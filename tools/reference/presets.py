"""presets.md, from the preset files and the models of their parts."""

import inspect
import re
from collections.abc import Iterator
from typing import Any, get_args

from pydantic import BaseModel

from eewsim.algorithms.presets.building import FOLDER, build_systems, import_parts, preset_names
from eewsim.algorithms.system import System
from eewsim.processing.parts import Part
from eewsim.scenario.reference import key_table
from eewsim.scenario.schema.algorithm import DEFAULT_PRESET
from eewsim.scenario.schema.shapes import is_model
from reference.markup import blocks, code, filled, link, table

FAMILIES = {
    "Trigger": "Trigger",
    "Measure": "Measure",
    "Check": "Check",
    "Associator": "Associator",
    "Locator": "Locator",
    "Sizer": "Magnitude estimator",
    "GeodeticSizer": "Geodetic estimator",
    "Combiner": "Combiner",
    "Predictor": "Shaking predictor",
    "GroundMotionModel": "Ground-motion model",
    "Decision": "Decision rule",
}
"""What the page calls a member of each family of parts, in the order of the chain."""
_TOLD_IN_WORDS = re.compile(
    r"^(title|source|status|notes|works_with|needs_waveforms_for):.*\n( .*\n|\n)*", re.M
)


def page() -> str:
    import_parts()
    systems = [build_systems({"preset": name})[0] for name in preset_names()]
    index = (
        (
            link(one.name, f"`{one.name}`") + " (default)" * (one.name == DEFAULT_PRESET),
            one.title,
            _sentence(one.status),
        )
        for one in systems
    )
    values = {
        "index": table(("Preset", "Method", "Status"), index),
        "presets": blocks(*map(_preset, systems)),
        "parts": blocks(*_parts()),
    }
    return filled("algorithms/presets/reference.md", values)


def _sentence(text: str) -> str:
    return f"{text if text.startswith('tau') else text[0].upper() + text[1:]}."


def _preset(system: System) -> str:
    keys = _TOLD_IN_WORDS.sub("", (FOLDER / f"{system.name}.yaml").read_text(encoding="utf-8"))
    facts = [
        f"- **Source:** {system.source}.",
        f"- **Status:** {_sentence(system.status)}",
        f"- **Works with `signals`:** {code(system.works_with)}.",
    ]
    return blocks(
        f"### {system.name}",
        f"{system.title}.",
        "\n".join(facts),
        system.notes.replace("\n", "\n\n"),
        f"<!-- not run: the keys of a built-in preset, which its own tests run -->\n```yaml\n{keys}```",
    )


def _parts() -> Iterator[str]:
    yield "## Keys of a preset"
    yield "A part is a mapping whose `kind` chooses among those listed below. Its other keys are that kind's settings."
    yield _keys(System)
    models: dict[type[BaseModel], None] = {}
    _gather(System, models)
    families = [model for model in models if _is_family(model)]
    for family in sorted(families, key=lambda model: list(FAMILIES).index(model.__name__)):
        yield f"## {FAMILIES[family.__name__]}s"
        yield inspect.getdoc(family)
        for kind, member in sorted(_members(family).items()):
            yield blocks(f"### {FAMILIES[family.__name__]} `{kind}`", inspect.getdoc(member), _keys(member))
    yield "## Settings within parts"
    for model in sorted(models, key=lambda model: model.__name__):
        if model is not System and not issubclass(model, Part):
            yield blocks(f"### {model.__name__}", inspect.getdoc(model), _keys(model))


def _is_family(model: type[BaseModel]) -> bool:
    return Part in model.__bases__


def _is_the_scenarios(model: type[BaseModel]) -> bool:
    return model.__module__.startswith("eewsim.scenario")


def _members(family: type[Part]) -> dict[str, type[Part]]:
    """Without any that another package, or a test, has added."""
    return {kind: one for kind, one in family.members.items() if one.__module__.startswith("eewsim.")}


def _gather(annotation: Any, models: dict[type[BaseModel], None]) -> None:
    if not is_model(annotation):
        for inner in get_args(annotation):
            _gather(inner, models)
    elif annotation not in models and not _is_the_scenarios(annotation):
        models[annotation] = None
        members = _members(annotation).values() if _is_family(annotation) else ()
        for inner in (*members, *(field.annotation for field in annotation.model_fields.values())):
            _gather(inner, models)


def _keys(model: type[BaseModel]) -> str:
    keys = [key for key in model.model_fields if key != "kind"]
    return key_table(model, keys, _link) if keys else ""


def _link(model: type[BaseModel]) -> str:
    name = model.__name__
    if _is_family(model):
        return link(f"{FAMILIES[name]}s", FAMILIES[name].lower())
    if _is_the_scenarios(model):
        return f"[{name}](scenario.md#{name.lower()})"
    return link("Keys of a preset", "preset") if model is System else link(name)
