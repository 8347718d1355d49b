"""Every command, flag, link and scenario key that the docs name exists."""

import json
import re
from urllib.parse import unquote, urlsplit

import pytest
import typer.main
from doc_pages import MANUAL, PAGES, ROOT, SHELLS, blocks, commands, inline_tokens, tokens

import eewsim
from eewsim.algorithms.presets.building import check_algorithm
from eewsim.cli.app import app
from eewsim.scenario.loading.reading import read_scenario
from eewsim.scenario.loading.yamlfile import parse
from eewsim.scenario.schema.scenario import Scenario

PROGRAM = typer.main.get_command(app)

# What a fragment may take for granted.
SURROUNDINGS = {
    "region": {"west": -119, "south": 33.5, "east": -117, "north": 35},
    "earthquakes": [{"kind": "area", "count": 10, "magnitude": 6}],
    "telemetry": {"radio": {"latency_s": 1}, "fibre": {"latency_s": 0.2}},
    "networks": {"grid": {"stations": [{"kind": "grid", "spacing_km": 30, "telemetry": "radio"}]}},
}


def unknown_words(arguments):
    """The command and the flags in a command line that eewsim does not have."""
    names = [word for word in arguments if not word.startswith("-")]
    if names and names[0] not in PROGRAM.commands:
        return [] if names[0].isupper() or names[0] == "..." else names[:1]
    options = [*PROGRAM.params, *(PROGRAM.commands[names[0]].params if names else ())]
    known = {"-h", "--help", *(flag for option in options for flag in (*option.opts, *option.secondary_opts))}
    flags = [word.partition("=")[0] for word in arguments if re.match(r"--?[a-z]", word)]
    return [flag for flag in flags if flag not in known]


def anchors(page):
    """The headings of a page, as GitHub spells them in links."""
    found = tokens(page)
    titles = [found[at + 1] for at, token in enumerate(found) if token.type == "heading_open"]
    texts = ("".join(child.content for child in title.children) for title in titles)
    return {re.sub(r"[^\w\- ]", "", text.lower()).replace(" ", "-") for text in texts}


def resolves(page, link):
    parts = urlsplit(link)
    if parts.scheme:
        return True
    target = ((ROOT / page).parent / unquote(parts.path)).resolve() if parts.path else ROOT / page
    if not (target.exists() and target.is_relative_to(ROOT)):
        return False
    return not parts.fragment or target.suffix != ".md" or unquote(parts.fragment) in anchors(target)


def load_fragment(text, folder):
    """Lay a block of YAML into a whole scenario and validate it. A bare list holds groups of stations."""
    written = parse(text, None).plain()
    if isinstance(written, list):
        written = {"networks": {"net": {"stations": written}}}
    whole = SURROUNDINGS | written | {"telemetry": SURROUNDINGS["telemetry"] | written.get("telemetry", {})}
    path = folder / "fragment.yaml"
    path.write_text(json.dumps(whole, default=str))
    own_preset = "preset_file" in text  # the reader's own file, which is not here to be read
    return read_scenario(path, checks=[] if own_preset else [check_algorithm])


def fragments():
    """The blocks of YAML that are no file. Those that are get used when their page is run."""
    found = (block for page in PAGES for block in blocks(page))
    return [block for block in found if block.language == "yaml" and block.runs and not block.file]


@pytest.mark.parametrize("page", PAGES)
def test_commands_and_flags_exist(page):
    texts = [block.text for block in blocks(page) if block.language in SHELLS]
    texts += [token.content for token in inline_tokens(page) if token.type == "code_inline"]
    assert [word for text in texts for line in commands(text) for word in unknown_words(line)] == []


@pytest.mark.parametrize("page", PAGES)
def test_links_resolve(page):
    links = [token.attrs.get("href") or token.attrs.get("src") for token in inline_tokens(page)]
    html = (token.content for token in (*tokens(page), *inline_tokens(page)) if token.type.startswith("html"))
    links += re.findall(r'(?:href|src)="([^"]+)"', " ".join(html))
    assert [link for link in links if link and not resolves(page, link)] == []


@pytest.mark.parametrize("block", fragments(), ids=lambda block: block.place)
def test_yaml_is_a_valid_part_of_a_scenario(block, tmp_path):
    assert isinstance(load_fragment(block.text, tmp_path).scenario, Scenario)


@pytest.mark.parametrize("page", MANUAL)
def test_settings_within_sentences_are_valid(page, tmp_path):
    texts = (token.content for token in inline_tokens(page) if token.type == "code_inline")
    for text in texts:
        if re.match(r"(algorithm|signals|ground|precision): ", text):
            assert isinstance(
                load_fragment(text.replace("{checks", "{preset: epic, checks"), tmp_path).scenario, Scenario
            )


def test_mistakes_would_be_noticed(tmp_path):
    lines = commands("make && .venv/bin/eewsim run a.yaml --fast -o b > log  # --no\neewsim rnu a.yaml")
    assert [unknown_words(line) for line in lines] == [["--fast"], ["rnu"]]
    assert resolves("docs/index.md", "limits.md#alert-times")
    assert not resolves("docs/index.md", "limits.md#no-such-heading")
    assert not resolves("docs/index.md", "no-such-page.md")
    with pytest.raises(eewsim.InputError, match="min_station"):
        load_fragment("algorithm: {min_station: 3}", tmp_path)
