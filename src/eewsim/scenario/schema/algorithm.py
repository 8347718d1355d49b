"""The choice of algorithm, and how a network's settings are laid over those that it inherits."""

from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import ConfigDict, Field, model_validator

from eewsim.scenario.schema.base import WRITTEN_ANY_WAY, Strict
from eewsim.scenario.schema.equipment import Delay
from eewsim.scenario.schema.shapes import OneOf

DEFAULT_PRESET = "elarms-2007"
CHOICES = ("preset", "preset_file", "any_of")
SET_WHOLE = ("processing_s",)
"""Keys whose mapping replaces an inherited one, since `{samples}` cannot be laid over `{median, sigma}`."""


class Algorithm(Strict):
    """The warning method: a preset, and any changes to it. Besides the keys below, it takes every [key of a
    preset](presets.md#keys-of-a-preset), such as `trigger` or `magnitude`."""

    model_config = ConfigDict(extra="allow")

    preset: str = DEFAULT_PRESET
    """The name of a built-in method. `eewsim presets` lists them."""
    preset_file: Path | None = None
    """A preset file of your own, to use instead of `preset`."""
    any_of: tuple["Member", ...] = ()
    """Several methods that run side by side on the same stations, to use instead of `preset`. Any of them may raise an
    alert."""
    min_stations: Annotated[int, Field(ge=1, le=1000, strict=True), WRITTEN_ANY_WAY] | None = None
    """How many stations must have triggered before an alert is issued. Default: the preset's."""
    min_magnitude: Annotated[float, Field(ge=-10, le=10, strict=True)] | None = None
    """The smallest estimated magnitude that raises an alert. With `null`, any magnitude does. Default: the preset's."""
    processing_s: Annotated[Delay | None, OneOf] = None
    """Time that the centre takes to issue an alert: a constant, `{median, sigma}` or `{samples}`. Drawn once for
    each earthquake. Default: the preset's."""
    processing_at: Literal["centre", "station"] | None = None
    """Where waveforms are picked and measured. With `centre`, the waveforms travel in packets. With `station`, only the
    results travel, as soon as they are ready. Default: the preset's."""
    update_s: Annotated[float, Field(ge=0.01, le=60, strict=True)] | None = None
    """Time between updates of an alert. Default: the preset's."""

    @model_validator(mode="after")
    def _one_choice(self) -> Self:
        if len(chosen := _choice(self.written())) > 1:
            raise ValueError(f"{' and '.join(chosen)} both choose the algorithm. Keep one.")
        return self

    def written(self) -> dict[str, Any]:
        """The keys that the user wrote, as plain values."""
        keys = dict(self.model_extra or {})
        for name in type(self).model_fields:
            value = getattr(self, name)
            if name in self.model_fields_set and (value not in (None, ()) or name == "min_magnitude"):
                keys[name] = str(value) if isinstance(value, Path) else value
        if isinstance(self.processing_s, Strict):
            keys["processing_s"] = self.processing_s.model_dump(mode="json")
        if self.any_of:
            keys["any_of"] = [item if isinstance(item, str) else item.written() for item in self.any_of]
        return keys


Member = Annotated[str | Algorithm, OneOf]
Algorithm.model_rebuild()


def _choice(keys: Mapping[str, Any]) -> dict[str, Any]:
    return {name: keys[name] for name in CHOICES if name in keys}


def merge_algorithms(inherited: Mapping[str, Any], own: Mapping[str, Any]) -> dict[str, Any]:
    """`own` laid over `inherited`. Another preset drops the changes that were made to the first one's parts.

    >>> merge_algorithms({"min_stations": 4, "picker": {"ratio": 9}}, {"preset": "epic"})
    {'min_stations': 4, 'preset': 'epic'}
    """
    if _choice(own) and _choice(own) != (_choice(inherited) or {"preset": DEFAULT_PRESET}):
        general = Algorithm.model_fields.keys() - CHOICES
        inherited = {key: value for key, value in inherited.items() if key in general}
    return _deep_merge(inherited, own)


def _deep_merge(under: Mapping[str, Any], over: Mapping[str, Any]) -> dict[str, Any]:
    merged = dict(under)
    for key, value in over.items():
        old = merged.get(key)
        if isinstance(value, dict) and isinstance(old, dict) and key not in SET_WHOLE:
            another_kind = "kind" in value and value["kind"] != old.get("kind")
            value = value if another_kind else _deep_merge(old, value)
        merged[key] = value
    return merged
