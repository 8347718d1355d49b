"""The generated pages are current and complete, and every page that the source points to exists."""

import inspect
import re

import pytest
from doc_pages import ROOT
from reference import library
from ruamel.yaml import YAML
from write_reference import FOLDER, pages

import eewsim
from eewsim.algorithms.presets.building import build_systems, check_algorithm, preset_names

PAGES = pages()


@pytest.mark.parametrize("name", PAGES)
def test_the_page_is_current(name):
    assert (FOLDER / name).read_text(encoding="utf-8") == PAGES[name], "run: python tools/write_reference.py"


@pytest.mark.parametrize("name", ["scenario.md", "presets.md", "commands.md", "library.md", "tables.md"])
def test_every_key_flag_and_column_has_a_meaning(name):
    assert re.findall(r"^\| `.*\|  \|$", PAGES[name], re.MULTILINE) == []


def test_the_library_page_lists_just_what_is_public():
    index = PAGES["library.md"].partition("## Functions")[0]
    assert sorted(re.findall(r"^\| \[?`(\w+)`", index, re.MULTILINE)) == sorted(eewsim.__all__)


@pytest.mark.parametrize("name", library.FUNCTIONS)
def test_every_argument_is_explained(name):
    function = getattr(eewsim, name)
    assert [one for one in inspect.signature(function).parameters if f"`{one}`" not in function.__doc__] == []


def test_every_change_that_a_presets_notes_suggest_is_accepted():
    changes = [
        {"preset": name, **YAML(typ="safe").load(keys)}
        for name in preset_names()
        for keys in re.findall(r"`(\w+: \{.*?\})`", build_systems({"preset": name})[0].notes)
    ]
    assert len(changes) >= 9
    assert [check_algorithm(change) for change in changes] == [[]] * len(changes)


def test_every_page_that_the_source_points_to_exists():
    files = [
        path
        for folder in ("src", "scenarios", "tools", "benchmarks")
        for path in (ROOT / folder).rglob("*")
        if path.suffix in (".py", ".yaml", ".md", ".html", ".js")
    ]
    named = {
        (path.name, page)
        for path in files
        for page in re.findall(r"\bdocs/[\w/-]+\.\w+", path.read_text(encoding="utf-8"))
    }
    assert ("building.py", "docs/reference/presets.md") in named
    assert [(file, page) for file, page in named if not (ROOT / page).is_file()] == []
