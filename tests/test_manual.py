"""The manual's examples run: its Python blocks, and its `shortarc` commands on the samples."""

import re
import shlex

import pytest

from shortarc.app.cli import main
from tests.support import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
TEXT = "\n".join(page.read_text() for page in PAGES)


@pytest.fixture(autouse=True)
def beside_the_samples(tmp_path, monkeypatch):
    (tmp_path / "sample_data").symlink_to(ROOT / "sample_data")
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("block", re.findall(r"```python\n(.*?)```", TEXT, re.DOTALL), ids=lambda block: block[-40:])
def test_python_examples_print_what_they_say(block, capsys):
    exec(block, {})
    out = capsys.readouterr().out
    assert out
    for promised in re.findall(r"print\(.*# (.*)", block):
        assert promised.removesuffix("...") in out


@pytest.mark.parametrize("command", re.findall(r"^shortarc (\w+ sample_data/[^#\n]*)", TEXT, re.MULTILINE))
def test_commands_succeed(command, tmp_path):
    words = [
        str(path) for word in shlex.split(command) for path in (sorted(tmp_path.glob(word)) if "*" in word else [word])
    ]
    assert main(words) == 0


def test_links_lead_somewhere():
    links = [(page, target) for page in PAGES for target in re.findall(r"\]\((?!http)([^)#]+)", page.read_text())]
    assert links
    assert [target for page, target in links if not (page.parent / target).exists()] == []
