"""tables.md, from the `outputs.yaml` of each package that writes files.

Such a file lists sections, each with a `title`, an `about`, its tables under `files` and its other files under
`others`. A table has an `about`, and either `columns` or the name of the table that it is `like`. A key of
`columns` is one or more names, and may end in a unit in brackets; without one, the unit is read from the end of the
name. `name±` also stands for `name_low` and `name_high`, and `name†` for `p10_name` and `p90_name`. Capitals stand
for a part of a name that varies.
"""

import re
from collections.abc import Iterator

from ruamel.yaml import YAML

from reference.markup import SOURCE, blocks, code, filled, link, table

PACKAGES = ("results", "analysis", "hindcasting", "calibration", "validation")
SHARED_COLUMNS = {
    "network": "The name of the network design.",
    "event_id": "The earthquake's id, or the name of a named event.",
    "user": "The name of the kind of user, from the scenario's `users`.",
}
UNITS = {
    "_cm_s": "cm/s",
    "_m_s": "m/s",
    "_s": "s",
    "_ms": "ms",
    "_km": "km",
    "_cm": "cm",
    "_m": "m",
    "_g": "g",
    "_hz": "Hz",
    "_deg": "degrees",
    "_per_year": "per year",
}


def sections() -> list[dict]:
    return [one for package in PACKAGES for one in YAML(typ="safe").load(SOURCE / package / "outputs.yaml")]


def names_in(key: str) -> list[str]:
    """Every column that a key of `columns` stands for."""
    names = []
    for name in key.partition(" (")[0].split(", "):
        plain = name.rstrip("±†")
        more = {"±": [f"{plain}_low", f"{plain}_high"], "†": [f"p10_{plain}", f"p90_{plain}"]}
        names += [plain, *more.get(name[-1], [])]
    return names


def page() -> str:
    found = sections()
    index = (
        (
            link(one["title"]),
            ", ".join(link(name, f"`{name}`") for name in one.get("files", ()) if "." in name),
        )
        for one in found
    )
    shared = ((f"`{name}`", text) for name, text in SHARED_COLUMNS.items())
    values = {
        "shared": table(("Column", "Meaning"), shared),
        "index": table(("Results", "Tables"), index),
        "sections": blocks(*(text for one in found for text in _section(one))),
    }
    return filled("results/reference.md", values)


def _section(section: dict) -> Iterator[str]:
    yield f"## {section['title']}"
    yield section["about"]
    others = ((code(names.split(", ")), text) for names, text in section["others"].items())
    yield table(("File", "Holds"), others)
    for name, file in section.get("files", {}).items():
        yield f"### {name}"
        yield file["about"]
        if "columns" in file:
            rows = ((code(names_in(key)), _unit(key), text) for key, text in file["columns"].items())
            yield table((file.get("heading", "Column"), "Unit", "Meaning"), rows)


def _unit(key: str) -> str:
    if stated := re.search(r"\((.*)\)$", key):
        return stated[1]
    names = [name.rstrip("±†") for name in key.split(", ")]
    units = {next((unit for end, unit in UNITS.items() if name.endswith(end)), "") for name in names}
    return units.pop() if len(units) == 1 else ""
