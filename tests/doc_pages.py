"""The code blocks, commands and links of README.md and docs/.

A block that cannot run in a test follows the line `<!-- not run: why -->`. A block whose first line is
`# NAME.EXT` is a file that the reader saves, and one that starts `# add to NAME.EXT` is appended to that file.
"""

import re
import shlex
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from markdown_it import MarkdownIt

ROOT = Path(__file__).resolve().parents[1]
PAGES = ["README.md", *sorted(path.relative_to(ROOT).as_posix() for path in ROOT.glob("docs/**/*.md"))]
MANUAL = [page for page in PAGES if not page.startswith("docs/reference/")]
SHELLS = ("", "sh", "bash", "shell", "console")

_COMMAND = re.compile(r"(?:^|&&|;|\|)\s*(?:\$ |do )?(?:\S*bin/|python3? -m )?eewsim(?= )")


@dataclass(frozen=True)
class Block:
    place: str
    language: str
    text: str
    runs: bool

    @property
    def file(self):
        """The name of the file that the block is, or is added to; or None."""
        named = re.match(r"# (?:add to )?([\w-]+\.\w+)\n", self.text)
        return named[1] if named else None

    def save(self, folder):
        with (folder / self.file).open(
            "a" if self.text.startswith("# add to") else "w", encoding="utf-8"
        ) as file:
            file.write(self.text)


def read(page):
    return (ROOT / page).read_text(encoding="utf-8")


def prose(page):
    """A page on one line, so that a phrase is found wherever its lines break."""
    return " ".join(read(page).split())


def tables(page):
    """The rows of each table, without its header, as lists of cells. The key is the heading above it."""
    found, heading = {}, ""
    for paragraph in read(page).split("\n\n"):
        if paragraph.startswith("#"):
            heading = paragraph.lstrip("# ").strip()
        elif paragraph.startswith("|"):
            _, _, *rows = (
                [cell.strip() for cell in line[1:-1].split("|")] for line in paragraph.splitlines()
            )
            found[heading] = rows
    return found


@cache
def tokens(page):
    return MarkdownIt("commonmark").enable("table").parse(read(page))


def inline_tokens(page):
    return [child for token in tokens(page) for child in token.children or ()]


def blocks(page):
    found = tokens(page)
    return [
        Block(
            f"{page}:{token.map[0] + 1}",
            token.info.strip(),
            token.content,
            not re.match(r"<!-- not run: \w", before.content),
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
