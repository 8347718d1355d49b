"""Bad input, told the same way everywhere: file, place, cause and remedy."""

import sys
import warnings
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from pathlib import Path


@dataclass(frozen=True)
class Problem:
    """One thing that is wrong, or probably wrong, with what the user gave."""

    cause: str
    """What is wrong."""
    remedy: str = ""
    """What to do about it."""
    file: str | Path | None = None
    """The file that it is in, if any."""
    place: str | None = None
    """Where it is, such as a line and a key, or a flag."""

    def __str__(self) -> str:
        where = ", ".join(str(part) for part in (self.file, self.place) if part)
        text = f"{where}: {self.cause}" if where else self.cause
        return f"{text}{'' if text.endswith('.') else '.'} {self.remedy}" if self.remedy else text


class InputError(ValueError):
    """Raised when the input cannot be used. It is a `ValueError`, and its `problems` lists every reason as a
    `Problem`."""

    def __init__(self, *problems: Problem) -> None:
        super().__init__(*problems)
        self.problems = problems

    def __str__(self) -> str:
        return "\n".join(str(problem) for problem in self.problems)


class InputWarning(UserWarning):
    """Issued when the input can be used, but is probably wrong. Its `problem` gives the reason as a `Problem`."""

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        self.problem = problem


Warn = Callable[[Sequence[Problem]], None]
"""Told what is probably wrong."""


def warn_in_python(problems: Sequence[Problem]) -> None:
    """Issue an `InputWarning` for each problem, at the line of the caller's own code that called eewsim."""
    level, frame = 1, sys._getframe()
    while frame.f_back and frame.f_globals.get("__name__", "").startswith(("eewsim.", "contextlib")):
        level, frame = level + 1, frame.f_back
    for problem in problems:
        warnings.warn(InputWarning(problem), stacklevel=level)


def refuse(
    cause: str, remedy: str = "", file: str | Path | None = None, place: str | None = None
) -> InputError:
    """An `InputError` with a single problem, ready to raise."""
    return InputError(Problem(cause, remedy, file, place))


def did_you_mean(given: str, known: Iterable[str]) -> str:
    """A remedy for a name that is not among the known ones.

    >>> did_you_mean("latncy_s", ["latency_s", "packet_s"])
    "Did you mean 'latency_s'?"
    """
    names = list(known)
    close = get_close_matches(given, names, n=1, cutoff=0.6)
    if close:
        return f"Did you mean {close[0]!r}?"
    shown = ", ".join(names[:25]) + (f" and {len(names) - 25:,} more" if len(names) > 25 else "")
    return f"Use one of: {shown}." if names else "None is defined."
