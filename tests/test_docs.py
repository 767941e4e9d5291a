"""The manual's examples, run as a reader would run them."""

import doctest
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from qegen.compiler.native.qe4 import c_checker

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page):
    return re.findall(r"^```(console|pycon)\n(.*?)^```", page.read_text(), re.MULTILINE | re.DOTALL)


def run_console(block):
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    for example in re.split(r"^\$ ", block, flags=re.MULTILINE)[1:]:
        command, expected = re.fullmatch(
            r"((?:[^\n]*\\\n)*[^\n]*)\n(.*)", example, re.DOTALL
        ).groups()
        printed = subprocess.run(
            ["bash", "-c", command],
            env=os.environ | {"PATH": path},
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
        ).stdout
        is_as_shown = doctest.OutputChecker().check_output(
            expected.strip(), printed.strip(), doctest.ELLIPSIS
        )
        assert is_as_shown, f"$ {command}\n{printed}"


@pytest.mark.parametrize("page", list(filter(blocks, PAGES)), ids=lambda page: page.name)
def test_the_examples_print_what_the_page_shows(page, tmp_path, monkeypatch, tool):
    tool("cc")
    assert c_checker() is not None
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    # The examples are run in a clone, and a file is shown with its name in its first comment.
    for folder in ("generated", "examples"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    shown_file = r"^```(?:qe|c|csv)\n((?:#|/\*) (\S+).*?)^```"
    for text, name in re.findall(shown_file, page.read_text(), re.MULTILINE | re.DOTALL):
        (tmp_path / name).write_text(text)
    names = {}
    for kind, block in blocks(page):
        if kind == "console":
            run_console(block)
        else:
            test = doctest.DocTestParser().get_doctest(block, names, page.name, None, 0)
            runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS)
            assert runner.run(test, clear_globs=False).failed == 0
            names = test.globs


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    prose = re.sub(r"```.*?```|`[^`]*`", "", page.read_text(), flags=re.DOTALL)
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", linked.read_text(), re.MULTILINE)
            assert anchor in {re.sub(r"[^\w -]", "", x.lower()).replace(" ", "-") for x in headings}


def test_the_readme_lists_every_page():
    assert all(f"docs/{page.name}" in PAGES[0].read_text() for page in PAGES[1:])


def test_the_code_names_only_pages_that_exist():
    sources = [*(ROOT / "qegen").rglob("*.py"), *(ROOT / "templates").rglob("*.j2")]
    named = {page for x in sources for page in re.findall(r"docs/([\w-]+\.md)", x.read_text())}
    assert named and named <= {page.name for page in PAGES}
