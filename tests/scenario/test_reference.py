import re
from pathlib import Path

from scenario_files import world_of

from eewsim.cli import main
from eewsim.scenario.reference import json_schema, reference_page

PAGE = Path(__file__).parents[2] / "docs" / "reference" / "scenario.md"


def test_the_command_prints_the_reference_page(capsys):
    assert main(["schema", "--markdown"]) == 0
    printed = capsys.readouterr().out
    assert "### Scenario" in printed and PAGE.read_text(encoding="utf-8").startswith(printed)


def test_every_key_is_described():
    schema = json_schema()
    for name, model in {"Scenario": schema, **schema["$defs"]}.items():
        assert [key for key, field in model["properties"].items() if "description" not in field] == [], name


def test_every_link_has_one_heading():
    page = reference_page()
    headings = [title.lower() for title in re.findall(r"^#+ (.*)", page, re.MULTILINE)]
    assert {headings.count(target) for target in re.findall(r"\]\(#(\w+)\)", page)} == {1}
    assert not re.search(r"\$\w+\$", page)


def test_the_pages_example_does_what_it_says(tmp_path):
    world = world_of(tmp_path, re.search(r"```yaml\n(.*?)```", reference_page(), re.DOTALL)[1], head="")
    today, _, upgraded, _ = world.designs
    assert len(upgraded.stations) == len(today.stations) + 1
    assert [one.code for one in upgraded.stations if one.link_name == "fibre"] == ["G30-002-003", "NEW1"]
