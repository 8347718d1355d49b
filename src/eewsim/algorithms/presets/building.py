"""Presets are YAML files. A scenario's `algorithm` names one and lays its own keys over it."""

import pkgutil
from collections.abc import Iterator, Mapping
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any

from pydantic import BaseModel, ValidationError
from ruamel.yaml import YAML, YAMLError

import eewsim.algorithms
import eewsim.processing
from eewsim.algorithms.system import System
from eewsim.errors import InputError, Problem, did_you_mean
from eewsim.processing.parts import Part
from eewsim.scenario.schema.algorithm import DEFAULT_PRESET
from eewsim.scenario.schema.base import Strict

NO_PRESET = "none"
"""Starts a method from nothing."""
FOLDER = Path(__file__).parent / "data"

KeyPath = tuple[str | int, ...]
Fault = tuple[KeyPath, str, str]
"""A key path under `algorithm`, a cause and a remedy."""

GEOMETRY = {
    "name": "arrivals",
    "status": "pure geometry",
    "measures": {},
    "checks": {},
    "association": {"kind": "coincidence", "window_s": 1e6},
    "locator": {"kind": "given"},
    "magnitude": {"kind": "given"},
    "shaking": {"kind": "given"},
    "decision": {"kind": "magnitude"},
    "cancel": None,
    "partners": {},
    "geodetic": None,
    "combiner": {"kind": "weighted"},
    "follow_s": 0.0,
    "reach_km": (20_000.0,),
}
"""What `signals: arrivals` puts in place of a preset's own parts."""


def preset_names() -> list[str]:
    return sorted(path.stem for path in FOLDER.glob("*.yaml"))


def build_systems(algorithm: Mapping[str, Any], signals: str = "waveform") -> tuple[System, ...]:
    """The methods that a scenario's `algorithm` asks for: one, or each of `any_of`."""
    systems, faults = _build(algorithm, signals)
    if faults:
        places = [".".join(map(str, ("algorithm", *path))) for path, _, _ in faults]
        raise InputError(*(Problem(f[1], f[2], place=place) for f, place in zip(faults, places, strict=True)))
    return systems


def is_ideal(algorithm: Mapping[str, Any], signals: str) -> bool:
    """Whether an `algorithm` is the ceiling that knows the rupture, and so no design to choose."""
    return build_systems(algorithm, signals)[0].knows_rupture


def check_algorithm(algorithm: Mapping[str, Any], signals: str = "waveform") -> list[Fault]:
    """Everything that is wrong with a scenario's `algorithm`."""
    return _build(algorithm, signals)[1]


def spelled_out(algorithm: Mapping[str, Any], signals: str) -> dict[str, Any]:
    """The same algorithm as plain values that name no preset or file, for storing and for other machines."""
    systems = build_systems(algorithm, signals)
    return {"any_of": [{"preset": NO_PRESET, **system.model_dump(mode="json")} for system in systems]}


def lay_over(base: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """Merge mappings at every depth. A part of another kind replaces the old one, and null removes a part.

    >>> lay_over({"a": {"kind": "x", "n": 1}, "b": {}}, {"a": {"m": 3}, "b": None})
    {'a': {'kind': 'x', 'n': 1, 'm': 3}}
    """
    merged = dict(base)
    for name, value in changes.items():
        old = merged.get(name)
        if value is None and isinstance(old, Mapping):
            del merged[name]
        elif isinstance(value, Mapping) and isinstance(old, Mapping):
            same_kind = value.get("kind", old.get("kind")) == old.get("kind")
            merged[name] = lay_over(old if same_kind else {}, value)
        else:
            merged[name] = value
    return merged


def _build(algorithm: Mapping[str, Any], signals: str) -> tuple[tuple[System, ...], list[Fault]]:
    import_parts()
    shared = {name: value for name, value in algorithm.items() if name != "any_of"}
    choices: list[tuple[KeyPath, Mapping[str, Any]]] = [((), shared)]
    if algorithm.get("any_of"):
        shared = {name: value for name, value in shared.items() if name not in ("preset", "preset_file")}
        own = [{"preset": item} if isinstance(item, str) else item for item in algorithm["any_of"]]
        choices = [(("any_of", index), {**shared, **item}) for index, item in enumerate(own)]
    systems: list[System] = []
    faults: list[Fault] = []
    for prefix, keys in choices:
        try:
            system = _for_signals(System.model_validate(_completed(_with_preset(keys), keys)), signals)
        except ValidationError as error:
            faults += [((*prefix, *path), cause, remedy) for path, cause, remedy in _explain(error)]
        except InputError as error:
            key = () if prefix else ("preset_file",) if "preset_file" in keys else ("preset",)
            faults += [
                ((*prefix, *key), str(Problem(p.cause, file=p.file)), p.remedy) for p in error.problems
            ]
        else:
            taken = sum(other.name.split("#")[0] == system.name for other in systems)
            systems.append(
                system.model_copy(update={"name": f"{system.name}#{taken + 1}"}) if taken else system
            )
    if len(systems) > 1 and any(system.knows_rupture for system in systems):
        faults.append((("any_of",), "`ideal` is a ceiling, and no method", "Give it a network of its own."))
    return tuple(systems), faults


def _with_preset(keys: Mapping[str, Any], depth: int = 0) -> dict[str, Any]:
    """The keys laid over the preset that they name, which may name another in turn."""
    own = {name: value for name, value in keys.items() if name not in ("preset", "preset_file")}
    if depth > 10:
        raise InputError(
            Problem("preset files name each other in a circle", "Start one from a built-in preset.")
        )
    if keys.get("preset_file"):
        path = Path(keys["preset_file"])
        base = _read(path)
        if base.get("preset_file"):
            base["preset_file"] = path.parent / str(base["preset_file"])
        base = {"name": path.stem, "status": System.model_fields["status"].default, **base}
    elif keys.get("preset") == NO_PRESET:
        return {"name": "custom", **own}
    elif "preset" in keys or depth == 0:
        name = str(keys.get("preset") or DEFAULT_PRESET)
        if name not in preset_names():
            raise InputError(
                Problem(f"there is no preset called {name!r}", did_you_mean(name, preset_names()))
            )
        base = {"name": name, **_built_in(name)}
    else:
        return own
    return lay_over(_with_preset(base, depth + 1), own)


def _completed(merged: dict[str, Any], written: Mapping[str, Any]) -> dict[str, Any]:
    """Changes to a part that the preset left at its default need its kind; and empty `checks` means none."""
    for name, field in System.model_fields.items():
        if isinstance(field.default, Part) and isinstance(merged.get(name), Mapping):
            merged[name] = {"kind": field.default.kind, **merged[name]}
    if isinstance(partners := merged.get("partners"), Mapping):
        merged["partners"] = {
            name: _partner(name, keys) for name, keys in partners.items() if keys is not None
        }
    if isinstance(merged.get("combiner"), Mapping) and isinstance(written.get("partners"), Mapping):
        removed = {name for name, keys in written["partners"].items() if keys is None}
        merged["combiner"] = {key: _without(value, removed) for key, value in merged["combiner"].items()}
    return merged if written.get("checks", True) else merged | {"checks": {}}


def _without(value: Any, names: set[str]) -> Any:
    return {k: v for k, v in value.items() if k not in names} if isinstance(value, Mapping) else value


def _partner(name: str, written: Any) -> Any:
    """A partner is a preset's name, or keys laid over a preset, as a member of `any_of` is."""
    keys = {"preset": written} if isinstance(written, str) else written
    if not isinstance(keys, Mapping):
        return keys
    return _completed({"name": name, **_with_preset(keys, depth=1)}, keys)


@cache
def _built_in(name: str) -> dict[str, Any]:
    return _read(FOLDER / f"{name}.yaml")


def _read(path: Path) -> dict[str, Any]:
    try:
        keys = YAML(typ="safe", pure=True).load(path.read_bytes())
    except (OSError, YAMLError, RecursionError) as error:
        cause = " ".join(str(getattr(error, "strerror", None) or error).split())
        raise InputError(
            Problem(f"the preset file cannot be read: {cause}", "Check the file.", path)
        ) from error
    if not isinstance(keys, dict):
        raise InputError(
            Problem("a preset file must hold keys and values", "See docs/reference/presets.md.", path)
        )
    return keys


def _for_signals(system: System, signals: str) -> System:
    for partner in system.partners.values() if signals == "statistical" else ():
        _for_signals(partner, signals)
    if system.geodetic and signals == "statistical":
        cause = (
            f"the preset {system.name!r} cannot work with `signals: statistical`: it needs GNSS displacements"
        )
        raise InputError(Problem(cause, "Use `signals: waveform`, or another preset."))
    used = {
        name for part in (system.magnitude, system.shaking, system.decision) if part for name in part.needs
    }
    undrawn = sorted(name for name in used if not system.measures[name].has_regression)
    if signals not in system.works_with or (signals == "statistical" and undrawn):
        lacking = system.needs_waveforms_for or f"the measures {', '.join(undrawn or sorted(used))}"
        cause = f"the preset {system.name!r} cannot work with `signals: {signals}`: it needs {lacking}"
        raise InputError(Problem(cause, "Use `signals: waveform`, or another preset."))
    if signals != "arrivals" or system.knows_rupture:
        return system
    return System.model_validate({name: getattr(system, name) for name in System.model_fields} | GEOMETRY)


def _explain(error: ValidationError) -> Iterator[Fault]:
    for item in error.errors():
        path, message = item["loc"], item["msg"].removeprefix("Value error, ")
        if item["type"] == "extra_forbidden":
            known = System.model_fields if len(path) == 1 else _every_key(Strict)
            yield (
                path,
                f"unknown key {path[-1]!r}",
                did_you_mean(str(path[-1]), sorted({*known, "preset", "any_of"} - {path[-1]})),
            )
        elif item["type"] == "missing":
            yield path, f"the key {path[-1]!r} is missing", "Add it."
        else:
            cause, _, remedy = message.partition(". ")
            yield path, cause[0].lower() + cause[1:], remedy or f"It is {item['input']!r:.60} now."


def _every_key(model: type[BaseModel]) -> set[str]:
    ours = model.__module__.startswith(("eewsim.algorithms", "eewsim.processing"))
    return set(model.model_fields if ours else ()).union(*map(_every_key, model.__subclasses__()))


@cache
def import_parts() -> None:
    """A part joins its family when its module is imported."""
    for package in (eewsim.processing, eewsim.algorithms):
        for module in pkgutil.walk_packages(package.__path__, f"{package.__name__}."):
            import_module(module.name)
