"""The JSON Schema and the reference page, both made from the models."""

import inspect
import json
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any, Literal, get_args, get_origin

from pydantic import BaseModel
from pydantic.fields import FieldInfo

from eewsim import limits
from eewsim.earth.traveltimes.velocity import VELOCITY_MODELS
from eewsim.formats.options import TableOptions
from eewsim.scenario.schema.equipment import SENSORS
from eewsim.scenario.schema.physics import PROFILES
from eewsim.scenario.schema.scenario import Scenario
from eewsim.scenario.schema.shapes import bare, forms, is_model, kind_of

Link = Callable[[type[BaseModel]], str]
"""Gives the Markdown link to the section that describes a model."""

_WORDS = {"float": "number", "int": "whole number", "str": "text", "bool": "true or false", "Any": "value"}
_BOUNDS = {"gt": ">", "ge": "≥", "lt": "<", "le": "≤"}


def json_schema() -> dict[str, Any]:
    """For editors, which then complete and check keys as they are typed."""
    schema = Scenario.model_json_schema()
    for model in schema["$defs"].values():
        keys = model.get("properties", {})
        keys |= {name: keys[f"{name}_deg"] for name in ("strike", "dip", "rake") if f"{name}_deg" in keys}
    return {"$schema": "https://json-schema.org/draft/2020-12/schema", **schema}


def reference_page() -> str:
    """The text of docs/reference/scenario.md."""
    guide = Path(__file__).with_name("reference.md").read_text(encoding="utf-8")
    names: dict[str, Any] = {"velocity_models": VELOCITY_MODELS, "profiles": PROFILES, "sensors": SENSORS}
    facts = {key: ", ".join(f"`{name}`" for name in known) for key, known in names.items()}
    facts |= {name: f"{value:,}" for name, value in vars(limits).items() if name.isupper()}
    for name, fact in facts.items():
        guide = guide.replace(f"${name}$", fact)
    models: dict[type[BaseModel], None] = {}
    _gather(Scenario, models)
    _gather(TableOptions, models)
    return "\n".join([guide, *map(_section, models)]).rstrip()


def _gather(annotation: Any, models: dict[type[BaseModel], None]) -> None:
    if not is_model(annotation):
        for inner in get_args(annotation):
            _gather(inner, models)
    elif annotation not in models:
        models[annotation] = None
        for field in annotation.model_fields.values():
            _gather(field.annotation, models)


def _title(model: type[BaseModel]) -> str:
    return model.__name__.removeprefix("Own")


def _link(model: type[BaseModel]) -> str:
    return f"[{_title(model)}](#{_title(model).lower()})"


def _section(model: type[BaseModel]) -> str:
    reads_a_table = issubclass(model, TableOptions) and model is not TableOptions
    fields = [
        name
        for name in model.model_fields
        if name != "kind" and not (reads_a_table and name in TableOptions.model_fields)
    ]
    about = _one_line(inspect.getdoc(model))
    if kind := kind_of(model):
        about = f"`kind: {kind}`. {about}"
    if reads_a_table:
        about += f" It also takes the keys of {_link(TableOptions)}."
    return f"### {_title(model)}\n\n{about}\n\n{key_table(model, fields, _link)}\n"


def key_table(model: type[BaseModel], keys: Iterable[str], link: Link) -> str:
    """Some of a model's keys as a Markdown table, the required ones first."""
    fields = sorted(
        ((key, model.model_fields[key]) for key in keys), key=lambda item: not item[1].is_required()
    )
    rows = [
        f"| `{key}` | {_values(field, link)} | {_default(field)} | {_one_line(_meaning(model, key))} |"
        for key, field in fields
    ]
    return "\n".join(["| Key | Value | Default | Meaning |", "|---|---|---|---|", *rows])


def _meaning(model: type[BaseModel], key: str) -> str | None:
    """A model that only changes a key's default or range keeps the description of its parent."""
    parents = (one for one in model.__mro__ if issubclass(one, BaseModel) and one is not BaseModel)
    fields = (parent.model_fields.get(key) for parent in parents)
    return next((field.description for field in fields if field and field.description), None)


def _one_line(text: str | None) -> str:
    return " ".join((text or "").split()).replace("|", r"\|")


def _values(field: FieldInfo, link: Link) -> str:
    return _spelt(field.annotation, link) + _bounds(field.metadata)


def _spelt(annotation: Any, link: Link) -> str:
    return " or ".join(
        _form(bare(form), link) + _bounds(getattr(form, "__metadata__", ())) for form in forms(annotation)
    )


def _form(form: Any, link: Link) -> str:
    if is_model(form):
        return link(form)
    if get_origin(form) is Literal:
        return ", ".join(f"`{choice}`" for choice in get_args(form))
    if get_origin(form) in (tuple, list):
        return f"list of {_spelt(get_args(form)[0], link)}"
    if get_origin(form) is dict:
        return f"mapping of names to {_spelt(get_args(form)[1], link)}"
    return _WORDS.get(form.__name__, form.__name__.lower())


def _bounds(metadata: Any) -> str:
    rules = [rule for item in metadata for rule in (item.metadata if isinstance(item, FieldInfo) else [item])]
    found = {name: getattr(rule, name) for rule in rules for name in _BOUNDS if hasattr(rule, name)}
    if found.keys() == {"ge", "le"}:
        return f", {found['ge']:,.15g} to {found['le']:,.15g}"
    return "".join(f", {_BOUNDS[name]} {bound:,.15g}" for name, bound in found.items())


def _default(field: FieldInfo) -> str:
    if "Default:" in (field.description or ""):
        return ""
    if field.is_required():
        return "required"
    value = field.default
    if isinstance(value, BaseModel):
        value = value.model_dump(exclude_unset=True)
    if field.default_factory or value in (None, (), {}, ""):
        return ""
    text = f"{value:g}" if isinstance(value, float) else json.dumps(value, default=str).replace('"', "")
    return f"`{text}`" if len(text) < 40 else ""
