"""A scenario as it was written: values that remember their spelling and where they came from."""

import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from numbers import Integral, Real
from typing import Any

KeyPath = tuple[str | int, ...]

_INTEGER = re.compile(r"[-+]?[0-9]+(_[0-9]{3})*")
_REAL = re.compile(r"[-+]?(\.[0-9]+|[0-9]+(\.[0-9]*)?)([eE][-+]?[0-9]+)?|[-+]?\.(inf|Inf|INF|nan|NaN|NAN)")
_WORDS = {
    **dict.fromkeys(("", "~", "null", "Null", "NULL")),
    **dict.fromkeys(("true", "True", "TRUE"), True),
    **dict.fromkeys(("false", "False", "FALSE"), False),
}
_LONGEST_NUMBER = 100


def meaning(text: str) -> Any:
    """What unquoted text stands for in YAML 1.2. Dates stay text.

    >>> [meaning(text) for text in ("NO", "1e3", "−7", "2019-07-06", "~")]
    ['NO', 1000.0, -7, '2019-07-06', None]
    """
    if text in _WORDS:
        return _WORDS[text]
    number = text.replace("−", "-")  # the minus sign of coordinates copied from a web page
    if len(number) > _LONGEST_NUMBER:
        return text
    if _INTEGER.fullmatch(number):
        return int(number)
    if _REAL.fullmatch(number):
        return float(number.replace(".", "") if number[-1] in "fFnN" else number)
    return text


@dataclass(frozen=True, slots=True)
class Node:
    """A mapping of nodes, a list of nodes or a single value. Changing one makes a new tree."""

    value: Any
    origin: str = ""
    """`line 12`, or the flag that set it."""
    typed: str | None = None
    """The spelling of an unquoted value, so that a station `00022` need not become 22."""

    @classmethod
    def of(cls, value: Any, origin: str = "") -> "Node":
        """The tree of a Python value."""
        if hasattr(value, "tolist"):
            value = value.tolist()
        if isinstance(value, Mapping):
            return cls({str(key): cls.of(item, origin) for key, item in value.items()}, origin)
        if isinstance(value, os.PathLike | date | str):
            return cls(str(value), origin)
        if isinstance(value, Sequence):
            return cls([cls.of(item, origin) for item in value], origin)
        if value is None or isinstance(value, bool):
            return cls(value, origin, "null" if value is None else str(value).lower())
        if isinstance(value, Real):
            number = int(value) if isinstance(value, Integral) else float(value)
            return cls(number, origin, repr(number))
        raise TypeError(f"a scenario cannot hold a {type(value).__name__}")

    def plain(self) -> Any:
        """Ordinary dicts, lists and values."""
        if isinstance(self.value, dict):
            return {key: item.plain() for key, item in self.value.items()}
        if isinstance(self.value, list):
            return [item.plain() for item in self.value]
        return self.value

    def size(self) -> int:
        return 1 + sum(item.size() for item in self.children().values())

    def outline(self) -> Any:
        """The value one level deep, which is enough to tell its shape."""
        if isinstance(self.value, dict):
            return {key: item.value for key, item in self.value.items()}
        return self.value

    @property
    def text(self) -> str:
        """A single value as it was typed; empty for a mapping or a list."""
        return self.typed or (self.value if isinstance(self.value, str) else "")

    def children(self) -> dict[Any, "Node"]:
        """The nodes directly below, by key or by index."""
        if isinstance(self.value, list):
            return dict(enumerate(self.value))
        return self.value if isinstance(self.value, dict) else {}

    def child(self, key: str | int) -> "Node | None":
        if isinstance(self.value, list):
            return self.value[key] if isinstance(key, int) and 0 <= key < len(self.value) else None
        return self.value.get(key) if isinstance(self.value, dict) else None

    def at(self, *path: str | int) -> "Node":
        """The node at a path; where there is none, an empty one with the origin of its nearest parent."""
        node = self
        for key in path:
            node = node.child(key) or Node(None, node.origin)
        return node

    def with_nodes(self, changes: Mapping[KeyPath, "Node"]) -> "Node":
        """A tree with these nodes put in, and with any mappings that lead to them."""
        if () in changes:
            return changes[()]
        below: dict[Any, dict[KeyPath, Node]] = {}
        for path, node in changes.items():
            below.setdefault(path[0], {})[path[1:]] = node
        items: Any = self.value.copy() if isinstance(self.value, dict | list) else {}
        for key, inner in below.items():
            origin = next(iter(inner.values())).origin
            items[key] = (self.child(key) or Node({}, origin)).with_nodes(inner)
        return replace(self, value=items, typed=None)


def dotted(path: KeyPath) -> str:
    """A path as `--set` and `sweep` spell it."""
    return ".".join(str(key) for key in path)


def place_of(tree: Node, path: KeyPath) -> str:
    """Where to look for a key: `line 12, networks.today.stations.0.file`."""
    return ", ".join(part for part in (tree.at(*path).origin, dotted(path)) if part)
