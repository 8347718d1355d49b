"""What every part of the schema shares: strictness, and the types of common quantities."""

import unicodedata
from collections.abc import Collection
from typing import Annotated

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, ValidationInfo

from eewsim.errors import did_you_mean


class Strict(BaseModel):
    """Frozen, with unknown keys, NaN and infinity refused. A field's docstring is its documentation."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, use_attribute_docstrings=True)


Positive = Annotated[float, Field(gt=0, strict=True)]
NonNegative = Annotated[float, Field(ge=0, strict=True)]
Share = Annotated[float, Field(ge=0, le=1, strict=True)]
Seconds = Annotated[float, Field(ge=0, le=3600, strict=True)]
Latitude = Annotated[float, Field(ge=-90, le=90, strict=True)]
Longitude = Annotated[float, Field(ge=-360, le=360, strict=True)]
Vs30 = Annotated[float, Field(ge=50, le=4000, strict=True)]


def _whole(value: object) -> object:
    return int(value) if isinstance(value, float) and value.is_integer() else value


WRITTEN_ANY_WAY = BeforeValidator(_whole)
"""Lets a whole number be written `1e3` or `4.0`."""


def _printable(text: str) -> str:
    if any(unicodedata.category(character) in ("Cc", "Cs") for character in text):
        raise ValueError("a name cannot hold line breaks or control characters")
    if not text.strip():
        raise ValueError("a name cannot be blank")
    return text


Name = Annotated[str, Field(max_length=200), AfterValidator(_printable)]


def name_in(section: str) -> AfterValidator:
    """Refuses a name that the scenario's `section` does not define; the loader supplies the names."""

    def check(name: str, info: ValidationInfo) -> str:
        if info.context and name not in info.context[section]:
            remedy = did_you_mean(name.lower(), info.context[section])
            remedy += f" Or define it under `{section}`."
            raise ValueError(f"{name!r} is not defined under {section}. {remedy}")
        return name

    return AfterValidator(check)


def among(known: Collection[str], what: str) -> AfterValidator:
    """Refuses a name that is not one of the built-in ones."""

    def check(name: str) -> str:
        if name not in known:
            raise ValueError(f"{name!r} is not a built-in {what}. {did_you_mean(name.lower(), known)}")
        return name

    return AfterValidator(check)
