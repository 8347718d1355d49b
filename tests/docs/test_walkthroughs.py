"""Every block of the docs is run, or says why it cannot be.

Each page is followed from top to bottom in an empty folder: its files are saved, its shell blocks run, and its Python
blocks share one namespace. Studies are cut to a few earthquakes, and draw only where asked by name. YAML that is no
file is validated as part of a scenario, in test_references.py.
"""

import pytest
from doc_pages import PAGES, SHELLS, Block, blocks, commands, tokens
from few_earthquakes import cut_down

from eewsim.cli import main

SIMULATING = ("run", "compare", "optimize", "hindcast")
CONTINUES = {"docs/how-to/check-against-a-log.md": "docs/how-to/bring-your-stations.md"}
EARTHQUAKES = {"docs/how-to/calibrate.md": 12}
"""The pages that need more than two earthquakes in a group."""
PLUG_IN = {"my_parts.py", "pyproject.toml", "iv2.yaml"}
"""tests/algorithms/test_presets_papers.py installs these files, and runs a study with them."""
SYNOPSES = "docs/reference/commands.md"
"""Its blocks are the usage lines that the program itself generates, with placeholders for arguments."""


def is_program(block):
    return block.runs and not block.file and block.language in (*SHELLS, "python")


def is_tested(block, page_blocks):
    if block.file:
        users = (other for other in page_blocks if other.runs and other.file != block.file)
        return block.file in PLUG_IN or any(block.file in other.text for other in users)
    if block.language in SHELLS:
        lines = block.text.replace("\\\n", " ").splitlines()
        return all(len(commands(line)) == 1 + line.count("&&") + line.count(";") for line in lines)
    return block.language in ("python", "yaml")


def run_command(arguments):
    if arguments[0] in SIMULATING:
        arguments = [*arguments, "--workers", "1", "--no-figures"]
    if arguments[0] == "hindcast":
        arguments += ["--draws", "2"]
    assert main(arguments) == 0, f"eewsim {' '.join(arguments)}"


@pytest.mark.parametrize("page", [page for page in PAGES if page != SYNOPSES])
def test_every_block_is_tested_or_says_why_not(page):
    found = blocks(page)
    assert [block.place for block in found if block.runs and not is_tested(block, found)] == []
    assert [token.map for token in tokens(page) if token.type == "code_block"] == [], "fence indented code"


@pytest.mark.parametrize(
    ("language", "text"),
    [
        ("sh", "make demo"),
        ("sh", "eewsim check a.yaml && ls"),
        ("toml", "a = 1"),
        ("text", "# unused.csv\na,b"),
    ],
)
def test_an_untested_block_would_be_noticed(language, text):
    block = Block("here", language, text, runs=True)
    assert not is_tested(block, [block])


@pytest.mark.slow
@pytest.mark.parametrize("page", [page for page in PAGES if any(map(is_program, blocks(page)))])
def test_a_page_runs_from_top_to_bottom(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    cut_down(monkeypatch, EARTHQUAKES.get(page, 2))
    earlier = [block for block in blocks(CONTINUES[page]) if block.file] if page in CONTINUES else []
    namespace = {}
    for block in (*earlier, *blocks(page)):
        if block.file:
            block.save(tmp_path)
        elif is_program(block) and block.language == "python":
            exec(compile(block.text, block.place, "exec"), namespace)
        elif is_program(block):
            for arguments in commands(block.text):
                run_command(arguments)
