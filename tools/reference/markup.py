"""The Markdown that the pages share."""

import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

import eewsim

SOURCE = Path(eewsim.__file__).parent


def table(head: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    """A table, less any column that is empty throughout."""
    cells = [[" ".join(cell.split()).replace("|", r"\|") for cell in row] for row in rows]
    kept = [index for index in range(len(head)) if any(row[index] for row in cells)]
    lines = [head, ["---"] * len(head), *cells]
    return "\n".join("| " + " | ".join(line[index] for index in kept) + " |" for line in lines)


def code(names: Iterable[str]) -> str:
    return ", ".join(f"`{name}`" for name in names)


def link(title: str, text: str = "") -> str:
    """A link to a heading of the same page, spelt as GitHub spells it."""
    anchor = re.sub(r"[^\w\- ]", "", title.lower()).replace(" ", "-")
    return f"[{text or title}](#{anchor})"


def blocks(*texts: str) -> str:
    return "\n\n".join(text.strip() for text in texts if text)


def filled(template: str, values: Mapping[str, str]) -> str:
    """A template in the package, with each `$name$` replaced."""
    text = (SOURCE / template).read_text(encoding="utf-8")
    return re.sub(r"\$(\w+)\$", lambda found: values[found[1]], text)
