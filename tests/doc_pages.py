"""The code blocks, commands and links of README.md and docs/.

A block that cannot run in a test follows the line `<!-- not run: why -->`.
"""

import re
import shlex
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from markdown_it import MarkdownIt

ROOT = Path(__file__).resolve().parents[1]
PAGES = ["README.md", *sorted(path.relative_to(ROOT).as_posix() for path in ROOT.glob("docs/**/*.md"))]
SHELLS = ("", "sh", "bash", "shell", "console")

_COMMAND = re.compile(r"(?:^|&&|;|\|)\s*(?:\$ |do )?(?:\S*bin/|python3? -m )?eewsim(?= )")


@dataclass(frozen=True)
class Block:
    place: str
    language: str
    text: str
    runs: bool


@cache
def tokens(page):
    return MarkdownIt("commonmark").enable("table").parse((ROOT / page).read_text(encoding="utf-8"))


def inline_tokens(page):
    return [child for token in tokens(page) for child in token.children or ()]


def blocks(page):
    found = tokens(page)
    return [
        Block(
            f"{page}:{token.map[0] + 1}",
            token.info.strip(),
            token.content,
            not before.content.startswith("<!-- not run"),
        )
        for before, token in zip([found[0], *found], found, strict=False)
        if token.type == "fence"
    ]


def commands(text):
    """The arguments of each eewsim command in some lines of shell. Other programs are left out."""
    found = []
    for line in text.replace("\\\n", " ").splitlines():
        for match in _COMMAND.finditer(line):
            words = shlex.shlex(line[match.end() :], posix=True, punctuation_chars=";&|>")
            words.whitespace_split = True
            found.append([])
            for word in words:
                if set(word) <= set(";&|>"):
                    break
                found[-1].append(word)
    return found
