"""The manual's examples run as printed, its links resolve, and it names every option."""

import argparse
import doctest
import re
import runpy
import shutil
from importlib import import_module
from pathlib import Path

import networkx as nx
import pytest
from manual import BLOCK, FLAGS, failures, in_fresh_process

from treejoin.cli.main import COMMANDS
from treejoin.solver import solve

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]

each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def read(page):
    return page.read_text(encoding="utf-8")


def anchors(page):
    headings = re.findall(r"^#+ (.*)", BLOCK.sub("", read(page)), flags=re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def links(page):
    """The file and the anchor of each relative link."""
    prose = re.sub(r"`[^`]*`", "", BLOCK.sub("", read(page)))
    for path, anchor in re.findall(r"\]\(([^):#\s]*)(?:#([^)]*))?\)", prose):
        yield (page.parent / path).resolve() if path else page, anchor


@pytest.fixture
def scratch(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.mark.parametrize(
    "page",
    [PAGES[0], *(pytest.param(page, marks=pytest.mark.thorough) for page in PAGES[1:])],
    ids=lambda page: page.name,
)
def test_examples(page, scratch):
    if found := in_fresh_process(page, scratch):
        pytest.fail(found, pytrace=False)


@pytest.mark.parametrize(
    "block",
    [
        "python\n>>> 1 + 1\n3",
        "python\nprint('never run')",
        "console\n$ treejoin enumerate path:2 --problem perfect-matching\n{1-3}",
        "console\n$ treejoin solve path:2 --problem no-such-problem\n...",
        "console\ntreejoin problems",
    ],
)
def test_a_wrong_example_fails(block, scratch):
    assert len(list(failures(f"```{block}\n```\n", "page", doctest.OutputChecker()))) == 1


def test_a_failure_in_the_fresh_process_is_seen(scratch):
    (scratch / "page.md").write_text("```python\n>>> 1 + 1\n3\n```\n")
    assert "Expected:\n    3" in in_fresh_process("page.md", scratch)


@each_page
def test_links_resolve(page):
    broken = [
        (file, anchor)
        for file, anchor in links(page)
        if not file.exists() or (anchor and anchor not in anchors(file))
    ]
    assert not broken


def test_the_readme_links_every_page():
    assert {file for file, _ in links(PAGES[0])} >= set(PAGES[1:])


@pytest.mark.parametrize("command", COMMANDS)
def test_the_reference_has_every_option(command):
    parser = argparse.ArgumentParser(add_help=False)
    import_module(f"treejoin.cli.commands.{command}").add_arguments(parser)
    sections = re.split(r"^## ", read(ROOT / "docs/commands.md"), flags=re.MULTILINE)
    (section,) = (text for text in sections if command in re.findall(r"\w+", text.split("\n")[0]))
    if "(#graph-and-problem)" in section:
        section += next(text for text in sections if text.startswith("Graph and problem"))
    option = re.compile(r"--[a-z]+")
    assert set(option.findall(parser.format_usage())) <= set(option.findall(section))


def test_the_reference_has_every_json_field():
    fields = solve(nx.path_graph(2), "matching").as_json()
    assert set(fields) <= set(re.findall(r"^\| `(\w+)`", read(ROOT / "docs/commands.md"), re.M))


def test_the_demo_prints_what_the_readme_shows(capsys, small_networks):
    demo = runpy.run_path(str(ROOT / "examples/demo.py"))
    chosen = demo["smallest"].witness.vertices
    assert nx.is_dominating_set(demo["novel"], chosen)
    assert set(demo["essential"]) <= set(chosen)
    (shown,) = (body for _, body in BLOCK.findall(read(PAGES[0])) if body.startswith("Les Mis"))
    assert doctest.OutputChecker().check_output(shown, capsys.readouterr().out, FLAGS)


def test_the_picture_of_the_join_has_the_tables_that_the_page_computes():
    figure = runpy.run_path(str(ROOT / "docs/draw_method.py"))["draw_join"]()
    entries = [text.get_text() for text in figure.axes[0].texts if text.get_fontsize() == 12]
    page = "".join(re.findall(r"\d", read(ROOT / "docs/method.md")))
    for name in ("L", "R", "J", "ζL", "ζR"):
        first = entries.index(name) + 1
        assert "".join(entries[first : first + 9]) in page
